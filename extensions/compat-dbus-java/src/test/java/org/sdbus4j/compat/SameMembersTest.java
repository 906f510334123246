package org.sdbus4j.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import org.freedesktop.dbus.errors.UnknownMethod;
import org.freedesktop.dbus.errors.UnknownProperty;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.Introspectable;
import org.freedesktop.dbus.interfaces.Properties;
import org.freedesktop.dbus.types.Variant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;
import org.sdbus4j.compat.House.Bell;
import org.sdbus4j.compat.House.Bolt;
import org.sdbus4j.compat.House.GasOven;
import org.sdbus4j.compat.House.Oven;
import org.sdbus4j.compat.House.Part;
import org.sdbus4j.compat.House.SmartOven;
import org.sdbus4j.compat.House.Thing;
import org.sdbus4j.compat.House.WiredOven;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;

/** Inheritance, objects and properties, with either library at either end. */
@ParameterizedClass(name = "{0} calls {1}")
@CsvSource({"dbus-java, dbus-java", "dbus-java, sdbus4j", "sdbus4j, dbus-java", "sdbus4j, sdbus4j"})
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class SameMembersTest {
  @Parameter(0)
  String clientLibrary;

  @Parameter(1)
  String serviceLibrary;

  private final Deque<AutoCloseable> open = new ArrayDeque<>();
  private final GasOven gas = new GasOven();
  private WiredOven wired;
  private LibraryConnection client;
  private LibraryConnection service;
  private Oven oven;

  @BeforeParameterizedClassInvocation(injectArguments = false)
  void connect() throws DBusException {
    String address = keep(PrivateBus.start()).address();
    wired = new WiredOven();
    service = keep(LibraryConnection.open(serviceLibrary, address, House.NAME));
    service.requestName();
    service.export("/oven", GasOven.class, gas);
    service.export("/wired", WiredOven.class, wired);
    service.export("/bolt", Part.class, gas.bolt);
    service.export("/bell", Bell.class, new Bell());
    client = keep(LibraryConnection.open(clientLibrary, address, House.NAME));
    oven = client.proxy(Oven.class, "/oven");
  }

  @AfterParameterizedClassInvocation(injectArguments = false)
  void close() throws Exception {
    while (!open.isEmpty()) {
      open.pop().close();
    }
  }

  @Test
  void inheritedMethodsWorkThroughEachInterfaceOfADiamond() throws DBusException {
    assertThat(oven.name()).isEqualTo("oven");
    assertThat(oven.name("Dutch")).isEqualTo("oven in Dutch");
    assertThat(oven.warm(200)).isEqualTo("200 degrees");
    assertThat(oven.echo("same")).isEqualTo("same");
    assertThat(oven.kind()).isEqualTo("gas");
    assertThat(((Thing) oven).kind().toString()).isEqualTo("gas");
    assertThat(client.proxy(Thing.class, "/oven").name()).isEqualTo("oven");
    assertThat(client.proxy(House.Light.class, "/oven").name()).isEqualTo("oven");
    assertThat(client.proxy(House.MixedOven.class, "/oven").name()).isEqualTo("oven");
  }

  @Test
  void ignoredMethodIsSentButNotServed() {
    assertThatThrownBy(oven::secret).isInstanceOf(UnknownMethod.class);
  }

  @Test
  void classWithNoInterfaceServesItsPublicMethods() throws DBusException {
    assertThat(client.proxy(House.RemoteBell.class, "/bell").ring()).isEqualTo("ding");
  }

  @Test
  void exceptionNestedInAParentArrivesAsItsClass() {
    assertThatThrownBy(oven::jam).isInstanceOf(Thing.Faults.Stuck.class).hasMessage("the door");
  }

  @Test
  void objectIsSentByWhereItIsExported() {
    assertThat(oven.part().getObjectPath()).isEqualTo("/bolt");
    assertThat(oven.part().title()).isEqualTo("bolt");
    assertThat(oven.anything().getObjectPath()).isEqualTo("/bolt");
    assertThat(oven.isMine(oven.part())).isTrue();
  }

  @Test
  void callersOwnObjectIsSentByWhereItIsExportedAndComesBackAsItself() throws DBusException {
    Part nut = new Bolt("nut");
    client.export("/nut", Part.class, nut);
    assertThat(oven.ask(nut)).isEqualTo("/nut");
    assertThat(oven.giveBack(nut)).isSameAs(nut);
  }

  @Test
  void signalCarriesAnObjectByWhereItIsExported() throws DBusException {
    BlockingQueue<Oven.Fitted> fitted = client.listen(Oven.Fitted.class, null);
    oven.name(); // The match is on the bus once this has come back.
    service.emit(new Oven.Fitted("/oven", gas.bolt));
    assertThat(Await.next(fitted).part.getObjectPath()).isEqualTo("/bolt");
  }

  @Test
  void inheritedPropertyAnswersUnderAnyInterface() throws DBusException {
    Properties properties = client.proxy(Properties.class, "/oven");
    oven.setLabel("old");
    assertThat(oven.getLabel()).isEqualTo("old");
    properties.Set("org.example.Oven", "Label", "older");
    for (String name : new String[] {"org.example.Thing", "org.example.Oven", "", "a.b"}) {
      assertThat(properties.<String>Get(name, "Label")).isEqualTo("older");
    }
    assertThat(properties.GetAll("org.example.Oven")).containsOnlyKeys("Label", "Watts");
  }

  @Test
  void ownAndBoundPropertiesAreServedTogether() throws DBusException {
    String name = "org.example.Oven";
    for (Class<? extends Properties> type : List.of(Properties.class, SmartOven.class)) {
      Properties properties = client.proxy(type, "/wired");
      wired.extras.remove("Watts");
      properties.Set(name, "Label", type.getName());
      properties.Set(name, "Colour", "blue");
      assertThat(wired.getLabel()).isEqualTo(type.getName());
      assertThat(properties.<String>Get("", "Label")).isEqualTo(type.getName());
      assertThat(properties.<String>Get(name, "Colour")).isEqualTo("blue");
      assertThat(properties.GetAll(name))
          .containsOnlyKeys("Label", "Watts", "Colour")
          .containsEntry("Watts", new Variant<>(2000));
      assertThatThrownBy(() -> properties.Get(name, "Absent")).isInstanceOf(UnknownProperty.class);

      properties.Set(name, "Watts", 1); // It has no bound setter.
      assertThat(wired.extras).containsEntry("Watts", new Variant<>(1));
      assertThat(properties.<Integer>Get(name, "Watts")).isEqualTo(2000);
    }
  }

  @Test
  void introspectionHasDeclaredPropertiesAndAnnotations() throws DBusException {
    assertThat(client.proxy(Introspectable.class, "/wired").Introspect())
        .contains(
            "<property name=\"Colour\" type=\"s\" access=\"readwrite\"",
            "<property name=\"Trays\" type=\"av\" access=\"read\"",
            "Description\" value=\"Anything in the house\"",
            "name=\"org.freedesktop.DBus.Deprecated\" value=\"true\"",
            "Method.Error\" value=\"org.sdbus4j.compat.House.Thing.Faults.Stuck\"",
            "<interface name=\"org.sdbus4j.compat.House.Light\"")
        .containsOnlyOnce("<method name=\"Heat\"")
        .doesNotContain("secret", "shout");
  }

  private <T extends AutoCloseable> T keep(T resource) {
    open.push(resource);
    return resource;
  }
}
