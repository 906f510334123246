package org.sdbus4j.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.compat.JavaForms.describe;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Function;
import org.freedesktop.dbus.DBusPath;
import org.freedesktop.dbus.FileDescriptor;
import org.freedesktop.dbus.Marshalling;
import org.freedesktop.dbus.connections.impl.DBusConnection;
import org.freedesktop.dbus.connections.impl.DBusConnectionBuilder;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.interfaces.Properties;
import org.freedesktop.dbus.messages.DBusSignal;
import org.freedesktop.dbus.types.UInt32;
import org.freedesktop.dbus.types.UInt64;
import org.freedesktop.dbus.types.Variant;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.Overflow;
import org.sdbus4j.compat.Shop.Pair;
import org.sdbus4j.compat.Shop.Size;
import org.sdbus4j.compat.ValueTypes.Arguments;
import org.sdbus4j.compat.ValueTypes.Bound;
import org.sdbus4j.compat.ValueTypes.Colour;
import org.sdbus4j.compat.ValueTypes.Echo;
import org.sdbus4j.compat.ValueTypes.Results;
import org.sdbus4j.compat.ValueTypes.Row;
import org.sdbus4j.compat.ValueTypes.Settable;
import org.sdbus4j.compat.ValueTypes.Signals;
import org.sdbus4j.compat.ValueTypes.Unsigned;
import org.sdbus4j.compat.ValueTypes.Untyped;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.PrivateBus;

/**
 * Tries Java types against wire values with both libraries. Wherever dbus-java gives a usable
 * value, we must give the same one, of the same classes. A neutral peer shows what is on the wire.
 */
class SameValuesTest {
  private static final String PATH = "/values";
  private static final String PROPERTIES = "org.freedesktop.DBus.Properties";

  /** Values in GVariant's text format. */
  private static final List<String> VALUES =
      List.of(
          """
          true; byte 200; int16 -2; uint16 65535; -3; uint32 4294967295; int64 -4; \
          uint64 18446744073709551615; 0.1; 'SMALL'; 'RED'; ''; objectpath '/a'; signature 'a{sv}i'; \
          [byte 1, 200]; @ay []; [[byte 1], []]; [true]; [1, -2]; [int64 1]; [uint32 1]; [0.5]; \
          ['SMALL', 'LARGE']; @as []; [objectpath '/a']; [[1], [2, 3]]; [('a', 1)]; @a(si) []; \
          [<1>, <'a'>]; @av []; [<{'k': <1>}>]; [{'k': <1>}]; {'k': 'v', 'a': 'b'}; {1: 2}; \
          {'k': <1>, 'a': <[byte 1]>}; @a{sv} {}; {'k': <<1>>}; {'k': <{'l': <signature 's'>}>}; \
          {'k': <[{'l': <1>}]>}; {'SMALL': ('a', 1)}; {objectpath '/a': {'k': <objectpath '/b'>}}; \
          ('a',); ('a', 1); ('a', uint32 1); ('a', int16 1); ('a', 'b'); ('a', <1>); \
          ('a', {'k': <1>}); [(('a', 1), [byte 1], {'k': <('a', <1>)>})]"""
              .split("; "));

  /** Each of them as the one argument of a message, bare and in a variant, and other bodies. */
  private static final List<org.sdbus4j.gvariant.Variant> BODIES = new ArrayList<>();

  private static PrivateBus daemon;

  private final List<String> differences = new ArrayList<>();
  private int compared;
  private Bus neutral;
  private Bus ours;
  private DBusConnection theirs;
  private volatile org.sdbus4j.gvariant.Variant reply = body("()");
  private volatile String seen = "";
  private volatile Object received;

  @BeforeAll
  static void start() {
    daemon = PrivateBus.start();
    VALUES.forEach(value -> BODIES.add(body("(" + value + ",)")));
    VALUES.forEach(value -> BODIES.add(body("(<" + value + ">,)")));
    for (String several :
        List.of("()", "('a', 1)", "(3, 4)", "('a', <{'k': <1>}>)", "([('a', 1)], 'SMALL')")) {
      BODIES.add(body(several));
    }
  }

  @AfterAll
  static void stop() {
    daemon.close();
  }

  @BeforeEach
  void connect() throws DBusException {
    neutral = Bus.connect(daemon.address());
    ours = Bus.connect(daemon.address());
    theirs = DBusConnectionBuilder.forAddress(daemon.address()).withShared(false).build();
    neutral
        .addObject(
            PATH,
            call -> {
              seen = call.message().body().toString();
              call.reply(reply);
              return true;
            })
        .setFloating(true);
  }

  @AfterEach
  void disconnect() throws Exception {
    theirs.close();
    ours.close();
    neutral.close();
  }

  @Test
  void proxiesReadTheSameResults() throws Exception {
    compareResults(Results.class);
    compareResults(Bound.class);
    Properties theirProxy = theirProxy(Properties.class, neutral.uniqueName());
    Properties ourProxy = ours.proxy(Properties.class, neutral.uniqueName(), PATH);
    for (org.sdbus4j.gvariant.Variant body : BODIES) {
      reply = body;
      compare(
          "Get of " + body,
          () -> describe(theirProxy.Get("a.b", "C")),
          () -> describe(ourProxy.Get("a.b", "C")));
    }
    assertNoDifference(400);
  }

  @Test
  void valuesGoTheSameWayThroughEachPairOfLibraries() throws Exception {
    Echo echo = implement(Echo.class, arguments -> arguments[0]);
    theirs.exportObject(PATH, echo);
    ours.export(PATH, Echo.class, echo).setFloating(true);
    Echo theirToNeutral = theirProxy(Echo.class, neutral.uniqueName());
    Echo ourToNeutral = ours.proxy(Echo.class, neutral.uniqueName(), PATH);
    Echo theirToTheirs = theirProxy(Echo.class, theirs.getUniqueName());
    Echo theirToOurs = theirProxy(Echo.class, ours.uniqueName());
    Echo ourToTheirs = ours.proxy(Echo.class, theirs.getUniqueName(), PATH);
    for (Method method : methodsOf(Echo.class)) {
      Object sample = null;
      String signature = Marshalling.getDBusType(method.getGenericParameterTypes());
      for (org.sdbus4j.gvariant.Variant body : BODIES) {
        if (!body.type().signature().equals(signature)) {
          continue;
        }
        String what = method.getName() + body;
        Object[] got = new Object[1];
        compare(
            what + " served",
            () -> {
              String answer =
                  call(theirs.getUniqueName(), "org.example.Echo1", method.getName(), body);
              got[0] = received;
              return answer;
            },
            () -> call(ours.uniqueName(), "org.example.Echo1", method.getName(), body));
        if (got[0] == null) {
          // dbus-java cannot send back all that it receives, such as a list for a type variable.
          continue;
        }
        Object value = got[0];
        sample = value;
        reply = body;
        compare(
            what + " sent",
            () -> echo(theirToNeutral, method, value),
            () -> echo(ourToNeutral, method, value));
        Callable<String> control = () -> echo(theirToTheirs, method, value);
        compare(what + " to us", control, () -> echo(theirToOurs, method, value));
        compare(what + " from us", control, () -> echo(ourToTheirs, method, value));
      }
      assertThat(sample).as("a value for %s", method.getName()).isNotNull();
      compareResults(theirToNeutral, ourToNeutral, method, new Object[] {sample});
    }
    assertNoDifference(1000);
  }

  @Test
  @SuppressWarnings({"removal", "UnnecessaryStringBuilder", "JdkObsolete"}) // The types to try.
  void argumentsAreWrittenTheSame() throws Exception {
    Row row = new Row("a", 1);
    List<Object> any =
        List.of(
            1.5f,
            Size.LARGE,
            Colour.RED,
            row,
            new Row[] {row},
            new String[] {"s", "b"},
            new int[][] {{1}},
            new float[] {0.5f},
            new StringBuilder("a"),
            new DBusPath("/a"),
            new Variant<>(-1, "u"),
            new Variant<>(200, "y"),
            new Variant<>(70000, "q"),
            new Variant<>(70000, "n"),
            new Variant<>(1L << 32, "i"),
            new Variant<>(1.5, "x"),
            new Variant<>(1, "d"),
            new Variant<>(new UInt64(7), "i"),
            new Variant<>(7, "s"),
            new Variant<>("/a", "o"),
            new Variant<>(new DBusPath("/a"), "s"),
            new Variant<>("ai", "g"),
            new Variant<>(1, "v"),
            new Variant<>(new Variant<>(1), "v"),
            new Variant<>(Set.of(1), "au"),
            new Variant<>(new int[] {1}, "ax"),
            new Variant<>(List.of(1), "ay"),
            new Variant<>(Map.of("k", 1), "a{sv}"),
            new Variant<>(List.of(Map.entry("k", 1)), "a{si}"),
            new Variant<>(new Object[][] {{"k", 1}}, "a{si}"),
            new Variant<>(new Pair<>("a", 1), "(si)"),
            new Variant<>(List.of(row), "a(su)"));
    List<Map.Entry<String, Object>> calls = new ArrayList<>();
    any.forEach(value -> calls.add(Map.entry("variable", value)));
    calls.add(Map.entry("variableList", List.of(1, row, new Object[] {"u", 1})));
    calls.add(Map.entry("colour", Colour.RED));
    calls.add(Map.entry("builder", new StringBuilder("a")));
    calls.add(Map.entry("linkedList", new LinkedList<>(List.of("a"))));
    calls.add(Map.entry("objectPath", new org.freedesktop.dbus.ObjectPath(":1.1", "/a")));
    calls.add(Map.entry("unsigned", new Unsigned("a", new UInt32(1))));
    calls.add(Map.entry("pair", new Pair<>("a", 1)));
    calls.add(Map.entry("pairs", new Pair<>("a", new Pair<>(1, Size.SMALL))));
    Arguments theirProxy = theirProxy(Arguments.class, neutral.uniqueName());
    Arguments ourProxy = ours.proxy(Arguments.class, neutral.uniqueName(), PATH);
    Map<String, Method> methods = new HashMap<>();
    methodsOf(Arguments.class).forEach(method -> methods.put(method.getName(), method));
    for (Map.Entry<String, Object> call : calls) {
      Method method = methods.get(call.getKey());
      compare(
          call.getKey() + " " + describe(call.getValue()),
          () -> echo(theirProxy, method, call.getValue()),
          () -> echo(ourProxy, method, call.getValue()));
    }
    assertNoDifference(calls.size());
  }

  @Test
  void ownPropertiesGetAndGiveTheSameValues() throws Exception {
    Properties object = implement(Properties.class, arguments -> null);
    theirs.exportObject(PATH, object);
    ours.export(PATH, Properties.class, object).setFloating(true);
    for (String value : VALUES) {
      org.sdbus4j.gvariant.Variant body = body("('a.b', 'C', <" + value + ">)");
      compare(
          "Set of " + value,
          () -> call(theirs.getUniqueName(), PROPERTIES, "Set", body),
          () -> call(ours.uniqueName(), PROPERTIES, "Set", body));
    }
    assertNoDifference(VALUES.size());
    for (String service : List.of(theirs.getUniqueName(), ours.uniqueName())) {
      assertThatThrownBy(() -> call(service, PROPERTIES, "Get", body("('a.b', 'Null')")))
          .isInstanceOfSatisfying(
              BusException.class,
              error -> assertThat(error.errorName()).endsWith(".UnknownProperty"));
    }
  }

  @Test
  void boundPropertiesOfNoTypeGiveTheSameValues() throws Exception {
    Untyped theirProxy = theirProxy(Untyped.class, neutral.uniqueName());
    Untyped ourProxy = ours.proxy(Untyped.class, neutral.uniqueName(), PATH);
    for (Method method : methodsOf(Untyped.class)) {
      for (String value : VALUES) {
        reply = body("(<" + value + ">,)");
        compare(
            method.getName() + " of " + value,
            () -> describe(invoke(theirProxy, method)),
            () -> describe(invoke(ourProxy, method)));
      }
    }
    assertNoDifference(2 * VALUES.size());
  }

  @Test
  void boundPropertiesAreSetToTheSameValues() throws Exception {
    Settable object = implement(Settable.class, arguments -> null);
    theirs.exportObject(PATH, object);
    ours.export(PATH, Settable.class, object).setFloating(true);
    Settable theirProxy = theirProxy(Settable.class, neutral.uniqueName());
    Settable ourProxy = ours.proxy(Settable.class, neutral.uniqueName(), PATH);
    for (Method method : methodsOf(Settable.class)) {
      String signature = Marshalling.getDBusType(method.getGenericParameterTypes());
      String name = method.getName().substring("set".length());
      for (String value : VALUES) {
        if (!body("(" + value + ",)").type().signature().equals(signature)) {
          continue;
        }
        org.sdbus4j.gvariant.Variant body =
            body("('org.example.Settable1', '" + name + "', <" + value + ">)");
        received = null;
        compare(
            name + " to " + value,
            () -> call(theirs.getUniqueName(), PROPERTIES, "Set", body),
            () -> call(ours.uniqueName(), PROPERTIES, "Set", body));
        Object given = received;
        if (given != null) {
          compare(
              name + " sent as " + value,
              () -> echo(theirProxy, method, given),
              () -> echo(ourProxy, method, given));
        }
      }
    }
    assertNoDifference(15);
  }

  @Test
  void signalsCarryTheSameValues() throws Exception {
    BlockingQueue<DBusSignal> toThem = new LinkedBlockingQueue<>();
    BlockingQueue<DBusSignal> toUs = new LinkedBlockingQueue<>();
    BlockingQueue<Message> onTheWire = new LinkedBlockingQueue<>();
    String name = Signals.class.getName().replace('$', '.');
    neutral
        .signals(MatchRule.signal(null, PATH, name, null), Overflow.DEFAULT)
        .subscribe(onTheWire::add);
    neutral.call("org.freedesktop.DBus", "/", "org.freedesktop.DBus", "GetId");
    Row row = new Row("a", 1);
    for (Callable<Signals.Carrier> signal :
        List.<Callable<Signals.Carrier>>of(
            () ->
                new Signals.OfVariant(
                    PATH, new Variant<>(Map.of("k", new Variant<>("i", "g")), "a{sv}")),
            () -> new Signals.OfRows(PATH, List.of(row)),
            () -> new Signals.OfBytes(PATH, new byte[] {1}),
            () -> new Signals.OfSize(PATH, Size.LARGE),
            () -> new Signals.OfVariableMap(PATH, Map.of("k", new Variant<>(1))),
            () -> new Signals.OfBound(PATH, "a"))) {
      Class<? extends Signals.Carrier> type = signal.call().getClass();
      theirs.addSigHandler(type, toThem::add);
      DbusJava.signals(ours, type, null, PATH).subscribe(toUs::add);
      ours.call("org.freedesktop.DBus", "/", "org.freedesktop.DBus", "GetId");
      theirs.sendMessage(signal.call());
      String expected = describe(((Signals.Carrier) Await.next(toThem)).value);
      assertThat(describe(((Signals.Carrier) Await.next(toUs)).value)).isEqualTo(expected);
      org.sdbus4j.gvariant.Variant body = Await.next(onTheWire).body();
      DbusJava.emitSignal(ours, signal.call());
      assertThat(Await.next(onTheWire).body()).isEqualTo(body);
      assertThat(describe(((Signals.Carrier) Await.next(toThem)).value)).isEqualTo(expected);
      assertThat(describe(((Signals.Carrier) Await.next(toUs)).value)).isEqualTo(expected);
    }
    theirs.addSigHandler(Signals.OfString.class, toThem::add);
    DbusJava.signals(ours, Signals.OfString.class, null, PATH).subscribe(toUs::add);
    ours.call("org.freedesktop.DBus", "/", "org.freedesktop.DBus", "GetId");
    neutral.send(Message.signal(PATH, name, "OfString").arguments("g", "ai").build());
    assertThat(((Signals.Carrier) Await.next(toThem)).value).isEqualTo("ai");
    assertThat(((Signals.Carrier) Await.next(toUs)).value).isEqualTo("ai");
  }

  /** The specification wants a variant from Get, and dbus-java converts nothing inside of one. */
  @Test
  void boundPropertiesAreServedInVariantsThatDbusJavaCannotAlwaysConvert() throws Exception {
    Row row = new Row("a", 1);
    Object[] value = {Size.LARGE};
    ours.export(PATH, Bound.class, implement(Bound.class, arguments -> value[0])).setFloating(true);
    Bound theirProxy = theirProxy(Bound.class, ours.uniqueName());
    Bound ourProxy = neutral.proxy(Bound.class, ours.uniqueName(), PATH);
    assertThat(ourProxy.getSize()).isEqualTo(Size.LARGE);
    assertThatThrownBy(theirProxy::getSize).isInstanceOf(ClassCastException.class);
    value[0] = new String[] {"a"};
    assertThat(ourProxy.getNameArray()).containsExactly("a");
    assertThatThrownBy(theirProxy::getNameArray).isInstanceOf(ClassCastException.class);
    value[0] = row;
    assertThat(ourProxy.getRow()).isEqualTo(row);
    assertThatThrownBy(theirProxy::getRow).isInstanceOf(ClassCastException.class);
    assertThat(theirProxy.getAnnotatedRow()).isEqualTo(row);
  }

  @Test
  @SuppressWarnings("removal")
  void typesThatDbusJavaAcceptsButCannotReadAreRead() {
    Results results = ours.proxy(Results.class, neutral.uniqueName(), PATH);
    reply = body("([('a', 1)],)");
    assertThat(results.pairs()).containsExactly(new Pair<>("a", 1));
    assertThat(results.pairList()).containsExactly(new Pair<>("a", 1));
    reply = body("([objectpath '/a'],)");
    assertThat(results.objectPaths().get(0).getPath()).isEqualTo("/a");
    reply = body("(['b', 'a'],)");
    assertThat(results.linkedList()).containsExactly("b", "a");
    assertThat(results.set()).containsExactly("b", "a");
    reply = body("({'b': '', 'a': ''},)");
    assertThat(results.treeMap()).isInstanceOf(TreeMap.class).containsOnlyKeys("a", "b");
    reply = body("('red',)");
    assertThat(ours.proxy(Echo.class, neutral.uniqueName(), PATH).colour(Colour.RED))
        .isEqualTo(Colour.RED);
  }

  @Test
  void descriptorInsideAVariantGoesThereAndBack() throws Exception {
    ours.export(PATH, Echo.class, implement(Echo.class, arguments -> arguments[0]))
        .setFloating(true);
    Echo echo = neutral.proxy(Echo.class, ours.uniqueName(), PATH);
    UnixFd.Pipe pipe = UnixFd.pipe();
    try (UnixFd source = pipe.source()) {
      try (UnixFd sink = pipe.sink();
          UnixFd back =
              UnixFd.adopt(
                  echo.variable(new FileDescriptor(sink.number())).getIntFileDescriptor())) {
        UnixFd.adopt(((FileDescriptor) received).getIntFileDescriptor()).close();
        back.channel().write(ByteBuffer.wrap(new byte[] {'a'}));
      }
      assertThat(Channels.newInputStream(source.channel())).hasContent("a");
    }
  }

  @Test
  void valueThatDoesNotFitFailsTheCallAndNamesTheCause() {
    Results results = ours.proxy(Results.class, neutral.uniqueName(), PATH);
    reply = body("([1],)");
    assertThatThrownBy(results::arrayList).hasMessageContainingAll("arrayList", "as", "ai");
    reply = body("(('a', 1),)");
    assertThatThrownBy(results::unsigned).hasMessageContaining("Unsigned needs a constructor");
    Echo echo = ours.proxy(Echo.class, neutral.uniqueName(), PATH);
    assertThatThrownBy(() -> echo.stringList(Arrays.asList("a", null)))
        .hasMessageContaining("found null");
    assertThatThrownBy(() -> echo.row(new Row(null, 1))).hasMessageContaining("found null");
  }

  private <T extends DBusInterface> void compareResults(Class<T> type) throws Exception {
    T theirProxy = theirProxy(type, neutral.uniqueName());
    T ourProxy = ours.proxy(type, neutral.uniqueName(), PATH);
    for (Method method : methodsOf(type)) {
      compareResults(theirProxy, ourProxy, method);
    }
  }

  private void compareResults(
      Object theirProxy, Object ourProxy, Method method, Object... arguments) throws Exception {
    for (org.sdbus4j.gvariant.Variant body : BODIES) {
      if (body.toString().contains("@")) {
        continue; // dbus-java lets an empty container of any type pass for any other.
      }
      reply = body;
      compare(
          method.getName() + " of " + body,
          () -> {
            Object result = invoke(theirProxy, method, arguments);
            if (!JavaForms.isA(method.getGenericReturnType(), result)) {
              throw new ClassCastException();
            }
            return describe(result);
          },
          () -> describe(invoke(ourProxy, method, arguments)));
    }
  }

  /** Counts a case, unless dbus-java fails on it. */
  private void compare(String what, Callable<String> byThem, Callable<String> byUs)
      throws Exception {
    String expected;
    try {
      expected = byThem.call();
    } catch (RuntimeException | DBusException e) {
      return;
    }
    compared++;
    String actual;
    try {
      actual = byUs.call();
    } catch (RuntimeException e) {
      actual = e.toString();
    }
    if (!actual.equals(expected)) {
      differences.add(what + ": dbus-java " + expected + ", we " + actual + "\n");
    }
  }

  private void assertNoDifference(int leastCases) {
    assertThat(differences).isEmpty();
    assertThat(compared).isGreaterThanOrEqualTo(leastCases);
  }

  /** What the other side saw of an argument, and the result. */
  private String echo(Object proxy, Method method, Object value) throws Exception {
    seen = "nothing";
    Object result = invoke(proxy, method, value);
    return seen + " -> " + describe(result);
  }

  /** What a service saw of the neutral peer's call, and its reply. */
  private String call(
      String service, String name, String member, org.sdbus4j.gvariant.Variant body) {
    seen = "nothing";
    Message answer =
        neutral.call(Message.methodCall(service, PATH, name, member).body(body).build());
    return seen + " -> " + answer.body();
  }

  private <T> T implement(Class<T> type, Function<Object[], Object> answer) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) ->
                switch (method.getName()) {
                  case "isRemote" -> false;
                  case "getObjectPath", "toString" -> PATH;
                  case "hashCode" -> System.identityHashCode(proxy);
                  case "equals" -> proxy == arguments[0];
                  default -> {
                    seen = describe(arguments);
                    received = arguments == null ? null : arguments[0];
                    yield answer.apply(arguments);
                  }
                }));
  }

  private <T extends DBusInterface> T theirProxy(Class<T> type, String service)
      throws DBusException {
    return theirs.getRemoteObject(service, PATH, type);
  }

  private static Object invoke(Object proxy, Method method, Object... arguments) throws Exception {
    try {
      return method.invoke(proxy, arguments);
    } catch (InvocationTargetException e) {
      throw (Exception) e.getCause();
    }
  }

  private static List<Method> methodsOf(Class<?> type) {
    return Arrays.stream(type.getDeclaredMethods())
        .sorted(Comparator.comparing(Method::getName))
        .toList();
  }

  private static org.sdbus4j.gvariant.Variant body(String text) {
    return org.sdbus4j.gvariant.Variant.parse(text);
  }
}
