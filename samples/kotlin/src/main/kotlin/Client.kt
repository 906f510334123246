package org.example.client

import org.example.shop.Order
import org.example.shop.Shop
import org.sdbus4j.Bus
import org.sdbus4j.BusInterface
import org.sdbus4j.gvariant.Sig

/** The bus daemon, which refuses a call with any other signature. */
@BusInterface("org.freedesktop.DBus")
interface BusDaemon {
    fun requestName(name: String, flags: @Sig("u") Long): @Sig("u") Long
}

fun main() {
    Bus.defaultUser().use { bus ->
        val shop = bus.proxy(Shop::class.java, "org.example.Shop", "/org/example/Shop")
        val sale = shop.sold.next().toFuture()
        shop.limit = 3
        shop.buy(Order("tea", 5)).join()
        println(sale.join())

        val daemon = bus.proxy(BusDaemon::class.java, "org.freedesktop.DBus", "/org/freedesktop/DBus")
        println("RequestName: ${daemon.requestName("org.example.Client", 4)}")
    }
}
