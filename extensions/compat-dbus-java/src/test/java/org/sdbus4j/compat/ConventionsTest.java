package org.sdbus4j.compat;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.freedesktop.dbus.FileDescriptor;
import org.freedesktop.dbus.annotations.DBusBoundProperty;
import org.freedesktop.dbus.annotations.DBusInterfaceName;
import org.freedesktop.dbus.errors.AccessDenied;
import org.freedesktop.dbus.errors.ServiceUnknown;
import org.freedesktop.dbus.exceptions.DBusExecutionException;
import org.freedesktop.dbus.interfaces.DBus;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.interfaces.Introspectable;
import org.freedesktop.dbus.interfaces.Properties;
import org.freedesktop.dbus.types.Variant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.BusExtension;

/** The habits of dbus-java's users beyond plain methods. */
@ExtendWith(BusExtension.class)
class ConventionsTest {
  @DBusInterfaceName("org.example.Lamp1")
  public interface Lamp extends DBusInterface {
    @DBusBoundProperty
    int getWatts();

    void greet(FileDescriptor pipe);

    void breakDown();
  }

  @DBusInterfaceName("org.example.Broken1")
  public interface Broken extends DBusInterface {
    void take(Thread thread);
  }

  public interface Deferred extends DBusInterface {
    CompletableFuture<String> name();
  }

  @BusInterface("org.example.HalfMoved1")
  interface HalfMoved {
    Map<String, Variant<?>> details();
  }

  /** Implements Properties itself, as was the only way before bound properties. */
  public static final class DeskLamp implements Lamp, Properties {
    private final Map<String, Variant<?>> extras = new ConcurrentHashMap<>();

    @Override
    public String getObjectPath() {
      return "/lamp";
    }

    @Override
    public int getWatts() {
      return 40;
    }

    @Override
    public void greet(FileDescriptor pipe) {
      try (UnixFd end = UnixFd.adopt(pipe.getIntFileDescriptor())) {
        end.channel().write(ByteBuffer.wrap("hello".getBytes(UTF_8)));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    @Override
    public void breakDown() {
      throw new DBusExecutionException("the bulb is gone");
    }

    @Override
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // dbus-java's signature.
    public <A> A Get(String interfaceName, String name) {
      return (A) extras.get(name);
    }

    @Override
    public <A> void Set(String interfaceName, String name, A value) {
      extras.put(name, new Variant<>(value));
    }

    @Override
    public Map<String, Variant<?>> GetAll(String interfaceName) {
      return extras;
    }
  }

  @Test
  void classIsExportedWithAllItsInterfacesAndItsOwnProperties(Bus service, Bus client) {
    service.export("/lamp", DeskLamp.class, new DeskLamp()).setFloating(true);
    Properties properties = client.proxy(Properties.class, service.uniqueName(), "/lamp");
    properties.Set("org.example.Extras", "Colour", "red");
    assertThat(properties.<String>Get("org.example.Extras", "Colour")).isEqualTo("red");
    assertThat(properties.GetAll("org.example.Extras")).containsOnlyKeys("Colour");
    assertThat(client.proxy(Lamp.class, service.uniqueName(), "/lamp").getWatts()).isEqualTo(40);
  }

  @Test
  void descriptorArrivesAndNoCopyOfItStaysOpen(Bus service, Bus client) throws IOException {
    service.export("/lamp", Lamp.class, new DeskLamp()).setFloating(true);
    UnixFd.Pipe pipe = UnixFd.pipe();
    try (UnixFd source = pipe.source()) {
      try (UnixFd sink = pipe.sink()) {
        client
            .proxy(Lamp.class, service.uniqueName(), "/lamp")
            .greet(new FileDescriptor(sink.number()));
      }
      assertThat(Channels.newInputStream(source.channel())).hasContent("hello");
    }
  }

  @Test
  void errorsAndGuardsReachTheClientAsDbusJavas(Bus service, Bus client) {
    service
        .export("/lamp", Lamp.class, new DeskLamp(), request -> !request.member().equals("Watts"))
        .setFloating(true);
    Lamp lamp = client.proxy(Lamp.class, service.uniqueName(), "/lamp");
    assertThatThrownBy(lamp::breakDown)
        .isExactlyInstanceOf(DBusExecutionException.class)
        .hasMessage("the bulb is gone");
    assertThatThrownBy(lamp::getWatts).isInstanceOf(AccessDenied.class);
    assertThatThrownBy(client.proxy(Lamp.class, "org.example.Absent", "/")::breakDown)
        .isInstanceOf(ServiceUnknown.class);
  }

  @Test
  void introspectionListsOverloadsSignalsAndProperties(Bus service, Bus client) {
    service.export(Shop.PATH, Shop.class, new CornerShop()).setFloating(true);
    assertThat(client.proxy(Introspectable.class, service.uniqueName(), Shop.PATH).Introspect())
        .containsSubsequence("<method name=\"price\">", "<method name=\"price\">")
        .contains("<signal name=\"ClosingTime\">", "type=\"(suas)\" name=\"item\"")
        .contains("<property name=\"Motto\" type=\"s\" access=\"readwrite\">");
  }

  @Test
  void dbusJavasOwnInterfaceOfTheBusWorks(Bus bus) {
    DBus driver = bus.proxy(DBus.class, "org.freedesktop.DBus", "/org/freedesktop/DBus");
    assertThat(driver.ListNames()).contains(bus.uniqueName());
    assertThat(driver)
        .isEqualTo(bus.proxy(DBus.class, "org.freedesktop.DBus", "/org/freedesktop/DBus"));
  }

  @Test
  void typeWithNoWireFormFailsWhenItsMethodIsCalled(Bus bus) {
    Broken broken = bus.proxy(Broken.class, "org.example.Any", "/");
    assertThatThrownBy(() -> broken.take(Thread.currentThread()))
        .isInstanceOf(DBusExecutionException.class)
        .hasMessageContainingAll("Broken.take()", "java.lang.Thread", "use a Struct");
  }

  @Test
  void interfaceThatMixesTheTwoLibrariesNamesTheWayOut(Bus bus) {
    assertThatThrownBy(bus.proxy(Deferred.class, "org.example.Any", "/")::name)
        .hasMessageContainingAll("Deferred.name()", "@BusInterface");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> bus.proxy(HalfMoved.class, "org.example.Any", "/"))
        .withMessageContainingAll(
            "HalfMoved.details()", "dbus-java's types", "org.sdbus4j.gvariant");
  }

  @Test
  void nullArgumentIsNamed(Bus bus) {
    Properties properties = bus.proxy(Properties.class, "org.example.Any", "/");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> properties.Get("org.example.Any1", null))
        .withMessageMatching("Argument (1|_propertyName): found null.*");
  }
}
