package org.example.shapes

import java.util.Optional
import java.util.concurrent.CompletableFuture
import java.util.concurrent.TimeUnit
import kotlin.system.exitProcess
import org.sdbus4j.*
import org.sdbus4j.gvariant.*
import reactor.core.publisher.Flux
import reactor.core.publisher.Mono
import reactor.core.publisher.Sinks

typealias U32 = @Sig("u") Long
@JvmInline value class Id(val text: String)
data class Plain(val a: String)
@JvmRecord data class Simple(val a: String, val b: Long)
@JvmRecord data class Counted(val a: String, val b: @Sig("u") Long)
@JvmRecord data class Nested(val a: Map<String, List<U32>>, val b: Array<@Sig("o") String>, val c: @Sig("au") LongArray)
@JvmRecord data class Box<out T>(val a: List<T>)
@JvmRecord data class Unsigned(val a: String, val b: UInt)
@JvmRecord data class UnsignedList(val a: List<UInt>)
@JvmRecord data class WithId(val a: Id)
@JvmRecord data class Nullable(val a: String?, val b: Long?)
@JvmRecord data class Named(@Arg("x") val a: Int, @get:Arg("y") val b: Int, @param:Arg("z") val c: Int)
@Sig("a{sv}") @JvmRecord data class Keys(@WireName("x") val a: Int, @field:WireName("y") val b: Int)
@Sig("a{sv}") @JvmRecord data class Options(val a: Optional<@Sig("u") Long>)
@Sig("a{sv}") @Lenient @JvmRecord data class Tolerant(val a: Long)
@Sig("u") enum class Level { @WireNumber(7) LOW, @WireUnknown OTHER }
enum class Color { @WireName("red") RED }

@WithCodec(Celsius::class) class Celsius(val degrees: Double) {
    companion object {
        val CODEC: Codec<Celsius> = Codec.of(Double::class.javaObjectType).map(::Celsius) { it.degrees }
    }
}
object Digits {
    val CODEC: Codec<String> = Codec.of(Int::class.javaObjectType).map({ it.toString() }, { it.toInt() })
}
@JvmRecord data class Coded(val a: @WithCodec(Digits::class) String)

@BusError("a.b.Checked") class Checked(message: String) : Exception(message)
interface Source<T> { fun get(): T }

@BusInterface("a.b") interface Types { fun f(@Arg("n") a: U32, b: Map<String, List<@Sig("o") String>>): CompletableFuture<@Sig("t") Long> }
@BusInterface("a.b") interface Overloads { fun f(a: Int); fun f(a: @Sig("u") Long) }
@BusInterface("a.b") interface Inherits : Source<@Sig("u") Long>
@BusInterface("a.b") interface Sized { @get:Property @set:Property var size: @Sig("u") Long }
@BusInterface("a.b") interface Renamed { @get:Property @get:Member("MTU") val mtu: Int; @get:Property @set:Property var isOn: Boolean }
@BusInterface("a.b") interface Secret { @get:Property @get:Hidden val a: Int; @Hidden fun b(); fun getC(): Int }
@BusInterface("a.b") interface Names { fun f(): Named }
@BusInterface("a.b") interface Variance { fun f(): Mono<out Simple> }
@BusInterface("a.b") interface Body { fun f(): Int; fun twice() = 2 * f() }
@BusInterface("a.b") interface Extras {
    fun f(a: Int = 3, vararg b: String)
    companion object { const val PATH = "/"; @JvmStatic fun make() = 1 }
}
@BusInterface("a.b") interface Bare { val a: Int }
@BusInterface("a.b") interface BareSetter { @get:Property var a: Int }
@BusInterface("a.b") interface Suspends { suspend fun f(): Int }
@BusInterface("a.b") interface UnsignedCall { @Member("F") fun f(a: UInt) }
@BusInterface("a.b") interface UnsignedProperty { @get:Property val a: ULong }
@BusInterface("a.b") interface IdResult { fun f(): Id }
@BusInterface("a.b") interface Vararg { fun f(vararg a: @Sig("v") Long) }
@BusInterface("a.b", errors = [Checked::class]) interface Undeclared { fun f() }
@BusInterface("a.b", errors = [Checked::class]) interface Declared { @Throws(Checked::class) fun f() }
@BusInterface("a.b") interface Units { fun f(): CompletableFuture<Unit>; fun g(): Mono<Unit>; @Signal fun done(): Flux<Unit> }

/** Gives each shape as a text: its wire type, its members, or the error that refuses it. */
class Shapes(val service: Bus, val client: Bus) {
    var passed = 0
    var failed = 0

    fun expect(wanted: String, shape: () -> Any?) {
        val found = try { "= ${shape()} ." } catch (e: Exception) { "! $e" }
        if (if (wanted.startsWith("!")) found.startsWith("!") && wanted.drop(1) in found else found == "= $wanted .") {
            passed++
        } else {
            failed++
            println("Expected $wanted, found $found")
        }
    }

    inline fun <reified T : Any> type() = Codec.of(T::class.java).type()

    inline fun <reified T : Any> text(value: T) = Variant.of(Codec.of(T::class.java), value)

    inline fun <reified T : Any> members(): String {
        val idle = java.lang.reflect.Proxy.newProxyInstance(T::class.java.classLoader, arrayOf(T::class.java)) { _, _, _ -> null }
        return serving(idle as T) {
            val xml = client.call(service.uniqueName(), "/", "org.freedesktop.DBus.Introspectable", "Introspect", "").reader().readString()
            val own = xml.substringAfter("<interface name=\"a.b\">").substringBefore("</interface>")
            Regex("""(?:name|type|access)="([^"]*)"""").findAll(own).joinToString(" ") { it.groupValues[1] }
        }
    }

    inline fun <reified T : Any, R> serving(target: T, use: (T) -> R): R =
        service.export("/", T::class.java, target).use { use(client.proxy(T::class.java, service.uniqueName(), "/")) }

    fun check(typeAnnotations: Boolean) {
        fun annotated(wanted: String) = if (typeAnnotations) wanted else "!-Xemit-jvm-type-annotations"
        expect(annotated("(su)")) { type<Counted>() }
        expect(annotated("(a{sau}aoau)")) { type<Nested>() }
        expect(annotated("(i)")) { type<Coded>() }
        expect(annotated("{'a': <uint32 1>}")) { text(Options(Optional.of(1))) }
        expect(annotated("au")) { Codec.of(object : TypeToken<List<@Sig("u") Long>>() {}).type() }
        expect(annotated("F u n a{sao} b t")) { members<Types>() }
        expect(annotated("Get u")) { members<Inherits>() }
        expect(annotated("Size u readwrite")) { members<Sized>() }
        expect(annotated("true")) { client.proxy(Overloads::class.java, "a.b", "/") != null }
        expect(if (typeAnnotations) "!take a List" else "!-Xemit") { members<Vararg>() }

        expect("(sx)") { type<Simple>() }
        expect("(as)") { Codec.of(object : TypeToken<Box<String>>() {}).type() }
        expect("{'x': <1>, 'y': <2>}") { text(Keys(1, 2)) }
        expect("Tolerant(a=1)") { Variant.parse("{'a': <uint32 1>}").`as`(Tolerant::class.java) }
        expect("uint32 7") { text(Level.LOW) }
        expect("OTHER") { Variant.parse("uint32 9").`as`(Level::class.java) }
        expect("'red'") { text(Color.RED) }
        expect("d") { type<Celsius>() }
        expect("(sx)") { type<Nullable>() }
        expect("!Nullable.a: expected s, found null") { text(Nullable(null, 1)) }
        expect("!@JvmRecord") { type<Plain>() }
        expect("!value classes") { type<Unsigned>() }
        expect("!value classes") { type<UnsignedList>() }
        expect("!value classes") { type<WithId>() }

        expect("MTU i read On b readwrite") { members<Renamed>() }
        expect("GetC i") { members<Secret>() }
        expect("F i x i y i z") { members<Names>() }
        expect("F s a x b") { members<Variance>() }
        expect("F i a as b") { members<Extras>() }
        expect(if (typeAnnotations) "F i" else "!-jvm-default=enable") { members<Body>() }
        expect("!@get:Property") { members<Bare>() }
        expect("!@set:Property") { members<BareSetter>() }
        expect("!suspend") { members<Suspends>() }
        expect("!value classes") { members<UnsignedCall>() }
        expect("!value classes") { members<UnsignedProperty>() }
        expect("!value classes") { members<IdResult>() }
        expect("!@Throws") { members<Undeclared>() }
        expect("!shapes.Checked: no") {
            serving<Declared, Unit>(object : Declared { override fun f() = throw Checked("no") }) { it.f() }
        }
        expect("[kotlin.Unit, kotlin.Unit, kotlin.Unit]") {
            val done = Sinks.many().multicast().directBestEffort<Unit>()
            val units = object : Units {
                override fun f() = CompletableFuture.completedFuture(Unit).also { done.tryEmitNext(Unit) }
                override fun g() = Mono.empty<Unit>()
                override fun done() = done.asFlux()
            }
            serving<Units, List<Any?>>(units) {
                val signal = it.done().next().toFuture()
                listOf(it.f().join(), it.g().block(), signal.get(20, TimeUnit.SECONDS))
            }
        }
    }
}

/** Takes the compiler flag: -Xemit-jvm-type-annotations, or -jvm-default=disable for a build without it. */
fun main(args: Array<String>) {
    val shapes = Shapes(Bus.openUser(), Bus.openUser())
    shapes.check(typeAnnotations = args.single() == "-Xemit-jvm-type-annotations")
    println("shapes: ${shapes.passed} passed, ${shapes.failed} failed")
    exitProcess(if (shapes.failed == 0) 0 else 1)
}
