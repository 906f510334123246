package org.sdbus4j.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.LinkedBlockingQueue;
import org.freedesktop.dbus.DBusPath;
import org.freedesktop.dbus.Tuple;
import org.freedesktop.dbus.annotations.DBusBoundProperty;
import org.freedesktop.dbus.annotations.DBusInterfaceName;
import org.freedesktop.dbus.annotations.Position;
import org.freedesktop.dbus.errors.AccessDenied;
import org.freedesktop.dbus.errors.NotSupported;
import org.freedesktop.dbus.errors.UnknownMethod;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.exceptions.DBusExecutionException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.interfaces.Introspectable;
import org.freedesktop.dbus.interfaces.Properties;
import org.freedesktop.dbus.messages.DBusSignal;
import org.freedesktop.dbus.types.Variant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.ExportOptions;
import org.sdbus4j.Guard;
import org.sdbus4j.Slot;
import org.sdbus4j.compat.House.Bolt;
import org.sdbus4j.compat.House.GasOven;
import org.sdbus4j.compat.House.Oven;
import org.sdbus4j.compat.House.Part;
import org.sdbus4j.compat.House.Thing;
import org.sdbus4j.compat.House.WiredOven;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;

/** What members do where dbus-java has no counterpart, or where the manual names a difference. */
@ExtendWith(BusExtension.class)
class MemberRulesTest {
  @DBusInterfaceName("org.example.Odd")
  public interface Odd extends DBusInterface {
    String take(String text);

    String take(Thread thread);

    @DBusBoundProperty
    Thread getThread();

    @DBusBoundProperty
    Part getPart();

    final class Unsendable extends DBusSignal {
      public Unsendable(String path, Thread thread) throws DBusException {
        super(path, thread);
      }
    }
  }

  public record OddOne(Part getPart) implements Odd {
    @Override
    public String take(String text) {
      return text;
    }

    @Override
    public String take(Thread thread) {
      return thread.getName();
    }

    @Override
    public Thread getThread() {
      return Thread.currentThread();
    }

    @Override
    public String getObjectPath() {
      return "/odd";
    }
  }

  public static final class Two<A, B> extends Tuple {
    @Position(0)
    public final A first;

    @Position(1)
    public final B second;

    public Two(A first, B second) {
      this.first = first;
      this.second = second;
    }
  }

  @DBusInterfaceName("org.example.Mesh")
  public interface Mesh extends DBusInterface {
    Two<String, List<Two<Byte, List<Two<Integer, String>>>>> attach();
  }

  @Test
  void genericTupleMayBeItsOwnTypeArgument(Bus service, Bus client) {
    service
        .addObject(
            "/mesh",
            call -> {
              call.reply(
                  org.sdbus4j.gvariant.Variant.parse("('node', [(byte 1, [(2, 'model')])])"));
              return true;
            })
        .setFloating(true);
    var node = client.proxy(Mesh.class, service.uniqueName(), "/mesh").attach();
    assertThat(node.second.get(0).second.get(0).second).isEqualTo("model");
  }

  @Test
  void getAllOfAnInterfaceThatTheObjectLacksGivesAllAsInDbusJava(Bus service, Bus client) {
    service.export("/oven", Oven.class, new GasOven()).setFloating(true);
    Properties properties = client.proxy(Properties.class, service.uniqueName(), "/oven");
    assertThat(properties.GetAll("org.example")).containsKeys("Label", "Watts");
  }

  @Test
  void inheritedMethodIsSentUnderTheProxysInterface(Bus service, Bus client) {
    service
        .addObject(
            "/oven",
            call -> {
              call.reply("s", String.valueOf(call.message().interfaceName()));
              return true;
            })
        .setFloating(true);
    assertThat(client.proxy(Oven.class, service.uniqueName(), "/oven").shout())
        .isEqualTo("org.example.Oven!");
  }

  @Test
  void inheritedMethodReachesAServiceThatHasOnlyTheParent(Bus service, Bus client) {
    service.export("/oven", Thing.class, new GasOven()).setFloating(true);
    Oven oven = client.proxy(Oven.class, service.uniqueName(), "/oven");
    assertThat(oven.name()).isEqualTo("oven");
    assertThatThrownBy(() -> oven.warm(1)).isInstanceOf(DBusExecutionException.class);
  }

  @Test
  void methodDoesNotAnswerUnderAnInterfaceThatLacksIt(Bus service, Bus client) {
    service.export("/oven", Oven.class, new GasOven()).setFloating(true);
    assertThatThrownBy(
            () -> client.call(service.uniqueName(), "/oven", "org.example.Thing", "Heat", "i", 1))
        .isInstanceOf(BusException.class)
        .hasMessageContaining("no method org.example.Thing.Heat");
    assertThatThrownBy(client.proxy(Oven.class, service.uniqueName(), "/oven")::secret)
        .isInstanceOf(UnknownMethod.class);
  }

  @Test
  void guardSeesTheDeclaringInterfaceWhateverTheCallNames(Bus service, Bus client) {
    WiredOven wired = new WiredOven();
    wired.extras.put("Label", new Variant<>("a copy"));
    Guard guard = request -> !request.interfaceName().equals("org.example.Thing");
    service.export("/oven", WiredOven.class, wired, guard).setFloating(true);
    Properties properties = client.proxy(Properties.class, service.uniqueName(), "/oven");
    Oven oven = client.proxy(Oven.class, service.uniqueName(), "/oven");
    assertThatThrownBy(oven::name).isInstanceOf(AccessDenied.class);
    assertThatThrownBy(() -> properties.Get("org.example.Oven", "Label"))
        .isInstanceOf(AccessDenied.class);
    assertThat(properties.GetAll("org.example.Oven")).containsOnlyKeys("Watts", "Colour");
  }

  @Test
  void ownAndBoundPropertiesAreListedBehindALaterGuardAndOnAnExecutor(Bus service, Bus client) {
    ExportOptions options =
        ExportOptions.DEFAULT
            .withGuard(Guard.async(request -> CompletableFuture.supplyAsync(() -> true)))
            .withExecutor(ForkJoinPool.commonPool());
    service.export("/oven", WiredOven.class, new WiredOven(), options).setFloating(true);
    assertThat(client.proxy(Properties.class, service.uniqueName(), "/oven").GetAll(""))
        .containsOnlyKeys("Label", "Watts", "Colour");
  }

  @Test
  void objectIsSentByItsExportOnAnExecutorUntilThatIsClosed(Bus service, Bus client) {
    GasOven gas = new GasOven();
    ExportOptions options = ExportOptions.DEFAULT.withExecutor(ForkJoinPool.commonPool());
    service.export("/oven", Oven.class, gas, options).setFloating(true);
    Slot bolt = service.export("/bolt", Part.class, gas.bolt);
    Oven oven = client.proxy(Oven.class, service.uniqueName(), "/oven");
    assertThat(oven.parts()).extracting(Part::getObjectPath).containsOnly("/bolt");
    bolt.close();
    assertThat(oven.part().getObjectPath()).isEqualTo("/nowhere");
  }

  @Test
  void propertyCarriesAnObjectByItsExportAlsoInAChange(Bus service, Bus client) {
    Part bolt = new Bolt("bolt");
    service.export("/bolt", Part.class, bolt).setFloating(true);
    service.export("/odd", Odd.class, new OddOne(bolt)).setFloating(true);
    BlockingQueue<Properties.PropertiesChanged> changes = new LinkedBlockingQueue<>();
    DbusJava.signals(client, Properties.PropertiesChanged.class, null, "/odd")
        .subscribe(changes::add);
    assertThat(client.proxy(Odd.class, service.uniqueName(), "/odd").getPart().title())
        .isEqualTo("bolt");
    service.emitPropertiesChanged("/odd", Odd.class, "Part");
    assertThat(Await.next(changes).getPropertiesChanged())
        .isEqualTo(Map.of("Part", new Variant<>(new DBusPath("/bolt"))));
  }

  @Test
  void memberThatCannotWorkFailsAloneAndSaysWhy(Bus service, Bus client) {
    String name = service.uniqueName();
    service.export("/odd", Odd.class, new OddOne(new Bolt("bolt"))).setFloating(true);
    Odd odd = client.proxy(Odd.class, name, "/odd");
    Properties properties = client.proxy(Properties.class, name, "/odd");

    assertThat(odd.take("fine")).isEqualTo("fine");
    assertThatThrownBy(odd::getThread)
        .hasMessageContainingAll("Odd.getThread()", "java.lang.Thread");
    assertThatThrownBy(() -> client.call(name, "/odd", "org.example.Odd", "take", "i", 1))
        .hasMessageContainingAll("Odd.take()", "java.lang.Thread");
    assertThatThrownBy(() -> properties.Get("org.example.Odd", "Thread"))
        .isInstanceOf(NotSupported.class)
        .hasMessageContaining("Odd.getThread()");
    assertThat(properties.GetAll("org.example.Odd")).containsOnlyKeys("Part");
    assertThat(client.proxy(Introspectable.class, name, "/odd").Introspect())
        .containsOnlyOnce("name=\"take\"")
        .doesNotContain(List.of("Unsendable", "Thread"));
    assertThatThrownBy(() -> DbusJava.signals(client, Odd.Unsendable.class, null, null))
        .hasMessageContainingAll("Unsendable", "java.lang.Thread");
  }
}
