package org.example.shop

import java.nio.channels.Channels
import java.util.concurrent.CompletableFuture
import org.sdbus4j.Bus
import org.sdbus4j.BusError
import org.sdbus4j.BusInterface
import org.sdbus4j.Property
import org.sdbus4j.Signal
import org.sdbus4j.gvariant.Sig
import org.sdbus4j.gvariant.UnixFd
import reactor.core.publisher.Flux
import reactor.core.publisher.Sinks

@JvmRecord data class Item(val name: String, val count: @Sig("u") Long)

@Sig("a{sv}") @JvmRecord data class Order(val name: String, val count: @Sig("u") Long)

@BusError("org.example.Shop1.Closed")
class ShopClosed(message: String) : RuntimeException(message)

@BusInterface("org.example.Shop1", errors = [ShopClosed::class])
interface Shop {
    fun buy(order: Order): CompletableFuture<Unit>
    fun history(): List<Item>
    fun measure(file: UnixFd): @Sig("t") Long
    @get:Property @set:Property var limit: @Sig("u") Long
    @get:Signal val sold: Flux<Item>
}

class CornerShop : Shop {
    private val items = mutableListOf<Item>()
    private val sales = Sinks.many().multicast().directBestEffort<Item>()

    override var limit = 10L
    override val sold: Flux<Item> = sales.asFlux()

    override fun buy(order: Order): CompletableFuture<Unit> {
        if (limit == 0L) throw ShopClosed("Come back tomorrow")
        val item = Item(order.name, minOf(order.count, limit))
        items += item
        sales.tryEmitNext(item)
        return CompletableFuture.completedFuture(Unit)
    }

    override fun history() = items.toList()

    override fun measure(file: UnixFd) =
        Channels.newInputStream(file.channel()).use { it.readAllBytes().size.toLong() }
}

fun main() {
    Bus.defaultUser().use { bus ->
        bus.export("/org/example/Shop", Shop::class.java, CornerShop())
        bus.requestName("org.example.Shop")
        bus.whenClosed().join()
    }
}
