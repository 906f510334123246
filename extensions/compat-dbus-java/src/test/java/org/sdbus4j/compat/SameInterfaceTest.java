package org.sdbus4j.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import org.freedesktop.dbus.DBusPath;
import org.freedesktop.dbus.errors.UnknownObject;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.Properties;
import org.freedesktop.dbus.types.UInt16;
import org.freedesktop.dbus.types.UInt32;
import org.freedesktop.dbus.types.UInt64;
import org.freedesktop.dbus.types.Variant;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;
import org.sdbus4j.compat.Shop.Item;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;

/** One interface with either library at either end. dbus-java at both shows what is right. */
@ParameterizedClass(name = "{0} calls {1} on {2}")
@CsvSource({
  "dbus-java, dbus-java, dbus-daemon",
  "dbus-java, sdbus4j, dbus-daemon",
  "sdbus4j, dbus-java, dbus-daemon",
  "sdbus4j, sdbus4j, kdbus"
})
class SameInterfaceTest {
  @Parameter(0)
  String clientLibrary;

  @Parameter(1)
  String serviceLibrary;

  @Parameter(2)
  String transport;

  private final Deque<AutoCloseable> open = new ArrayDeque<>();
  private final CornerShop implementation = new CornerShop();
  private LibraryConnection client;
  private LibraryConnection service;
  private Shop shop;

  @BeforeEach
  void connect() throws DBusException {
    String address =
        transport.equals("kdbus")
            ? keep(EmbeddedBus.start()).address()
            : keep(PrivateBus.start()).address();
    service = keep(LibraryConnection.open(serviceLibrary, address, Shop.NAME));
    service.export(Shop.PATH, Shop.class, implementation);
    service.requestName();
    client = keep(LibraryConnection.open(clientLibrary, address, Shop.NAME));
    shop = client.proxy(Shop.class, Shop.PATH);
  }

  @AfterEach
  void close() throws Exception {
    for (AutoCloseable each : open) {
      each.close();
    }
  }

  @Test
  void valuesOfEveryKindGoThereAndBack() {
    assertThat(
            shop.basics(
                true,
                (byte) -1,
                (short) -2,
                new UInt16(65535),
                -3,
                new UInt32(4294967295L),
                -4,
                new UInt64("18446744073709551615"),
                0.5,
                1.5f))
        .isEqualTo("[true, -1, -2, 65535, -3, 4294967295, -4, 18446744073709551615, 0.5, 1.5]");
    Item tea = new Item("tea", new UInt32(2), List.of("hot"));
    assertThat(shop.restock(List.of(tea), Map.of("jam", List.of(7))))
        .containsExactly(tea, new Item("jam", new UInt32(7), List.of()));
    assertThat(shop.best().getParameters()).containsExactly("tea", new UInt32(4294967295L));
    assertThat(shop.reverse(new byte[] {1, 2})).containsExactly(2, 1);
    assertThat(shop.lengths(new String[] {"a", "bcd"})).containsExactly(1, 3);
    assertThat(shop.larger(Shop.Size.SMALL)).isEqualTo(Shop.Size.LARGE);
    assertThat(shop.below(new DBusPath("/a")).getPath()).isEqualTo("/a/child");
    assertThat(shop.echoAny(new UInt32(5))).isEqualTo(new UInt32(5));
    Shop.Box box = new Shop.Box();
    box.deserialize(3, 4);
    assertThat(shop.area(box)).isEqualTo(12);
  }

  @Test
  void variantsHoldTheSameJavaForms() {
    Map<String, Variant<?>> sent = new LinkedHashMap<>();
    sent.put("number", new Variant<>(new UInt64(7)));
    sent.put("bytes", new Variant<>(new byte[] {1, 2}));
    sent.put("none", new Variant<>(List.of(), "as"));
    sent.put("struct", new Variant<>(new Object[] {"a", 1}, "(si)"));
    sent.put("nested", new Variant<>(Map.of("k", new Variant<>(true)), "a{sv}"));
    Map<String, Variant<?>> back = shop.echoOptions(sent);

    sent.forEach((key, value) -> assertThat(back.get(key).getSig()).isEqualTo(value.getSig()));
    assertThat(back.get("number").getValue()).isEqualTo(new UInt64(7));
    assertThat(back.get("bytes").getValue()).isEqualTo(List.of((byte) 1, (byte) 2));
    assertThat(back.get("none").getValue()).isEqualTo(List.of());
    assertThat((Object[]) back.get("struct").getValue()).containsExactly("a", 1);
    assertThat(back.get("nested").getValue()).isEqualTo(Map.of("k", new Variant<>(true)));
  }

  @Test
  void overloadsObjectsAndSilentCallsWork() {
    assertThat(shop.price("tea")).isEqualTo("by name tea");
    assertThat(shop.price(3)).isEqualTo("by number 3");
    assertThat(shop.isRemote()).isTrue();
    assertThat(shop.self().getObjectPath()).isEqualTo(Shop.PATH);
    assertThat(shop.self().price(4)).isEqualTo("by number 4");
    assertThat(shop.isSelf(shop)).isTrue();
    shop.ring("me");
    assertThat(Await.next(implementation.rung)).isEqualTo("me");
  }

  @Test
  void errorsKeepTheirClass() throws DBusException {
    assertThatThrownBy(() -> shop.buy("tea"))
        .isInstanceOf(Shop.SoldOut.class)
        .hasMessage("no more tea");
    Shop nowhere = client.proxy(Shop.class, "/nowhere");
    assertThatThrownBy(() -> nowhere.price(1)).isInstanceOf(UnknownObject.class);
  }

  @Test
  void boundPropertiesAreProperties() throws DBusException {
    assertThat(shop.isOpenNow()).isTrue();
    shop.setMotto("cheap");
    assertThat(shop.getMotto()).isEqualTo("cheap");
    Properties properties = client.proxy(Properties.class, Shop.PATH);
    assertThat(properties.<String>Get("org.example.Shop1", "Motto")).isEqualTo("cheap");
    assertThat(properties.GetAll("org.example.Shop1"))
        .isEqualTo(Map.of("Motto", new Variant<>("cheap"), "Open", new Variant<>(true)));
  }

  @Test
  void signalsArriveAsTheirClasses() throws DBusException {
    BlockingQueue<Shop.Sold> sold = client.listen(Shop.Sold.class, Shop.PATH);
    BlockingQueue<Shop.Closing> closing = client.listen(Shop.Closing.class, Shop.PATH);
    shop.price(0); // The matches are on the bus once this has come back.
    Item tea = new Item("tea", new UInt32(1), List.of());
    service.emit(new Shop.Sold(Shop.PATH, tea, Map.of("paid", new Variant<>(true))));
    service.emit(new Shop.Closing(Shop.PATH));

    Shop.Sold signal = Await.next(sold);
    assertThat(signal.item).isEqualTo(tea);
    assertThat(signal.details).isEqualTo(Map.of("paid", new Variant<>(true)));
    assertThat(signal.getSource()).startsWith(":1.");
    assertThat(Await.next(closing).getPath()).isEqualTo(Shop.PATH);
  }

  private <T extends AutoCloseable> T keep(T resource) {
    open.push(resource);
    return resource;
  }
}
