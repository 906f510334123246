package org.sdbus4j.stress.fuzz;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.sdbus4j.BusException;
import org.sdbus4j.MatchRule;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.smack.SmackRules;
import org.sdbus4j.spi.Address;

/** Jazzer's entry point. The system property {@code target} chooses the parser. */
public final class Fuzz {
  private static final Map<String, Target> TARGETS = targets();

  private Fuzz() {}

  /**
   * Writes each target's seeds to a folder of its name below the given one, and prints the names.
   */
  public static void main(String[] args) throws IOException {
    for (Map.Entry<String, Target> target : TARGETS.entrySet()) {
      Path folder = Files.createDirectories(Path.of(args[0], target.getKey()));
      List<byte[]> seeds = target.getValue().seeds();
      for (int i = 0; i < seeds.size(); i++) {
        Files.write(folder.resolve("seed-" + i), seeds.get(i));
      }
      System.out.println(target.getKey());
    }
  }

  /** Called by Jazzer. */
  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    Objects.requireNonNull(TARGETS.get(System.getProperty("target")), "Unknown target")
        .accept(input);
  }

  private static Map<String, Target> targets() {
    List<String> values = new ArrayList<>(Samples.TEXTS);
    values.add("[just 0x1p3, nothing, -inf], @a{sv} {}, \"\\u00e9\\n\", handle 1");
    Map<String, Target> all = new TreeMap<>();
    all.put("dbus1", new ClassicMessages());
    all.put("version2", new Version2Messages());
    all.put("kdbus-items", new KdbusItems());
    all.put("gvariant-bytes", new GVariantBytes());
    all.put("sasl", new Sasl());
    all.put("network-labels", new NetworkLabels());
    all.put(
        "gvariant-text",
        new TextTarget(
            ValueException.class, Fuzz::reprintValue, Target.texts(values.toArray(String[]::new))));
    all.put(
        "types",
        new TextTarget(
            ValueException.class,
            text -> Type.of(text).toString(),
            Target.texts("(a{sv}mi(ybnqiuxtdsogh))")));
    all.put(
        "addresses",
        new TextTarget(
            BusException.class,
            Fuzz::reprintAddress,
            Target.texts("unix:path=/a%20b,guid=00;tcp:host=h,port=1")));
    all.put(
        "match-rules",
        new TextTarget(
            BusException.class,
            text -> MatchRule.parse(text).toString(),
            Target.texts(
                "type='signal',sender='a.b',interface='a.I',member='M',path_namespace='/p'",
                "arg0namespace='a',arg1=\\','',arg63path='/x/',eavesdrop=true,destination=':1.1'")));
    all.put(
        "smack-rules",
        new TextTarget(
            IllegalArgumentException.class,
            text -> SmackRules.parse(text).toString(),
            Target.texts("# c\r\nA B rwxatlb\n^ _ R- # d\nA B x r\n")));
    return all;
  }

  /**
   * GLib's text does not always read back, as with mixed dictionaries, but with its type it must.
   */
  private static String reprintValue(String text) {
    Variant value = Variant.parse(text);
    Target.require(
        Variant.fromBytes(value.type(), value.toBytes()).equals(value),
        "the bytes are another value");
    return "@" + value.type() + " " + value;
  }

  private static String reprintAddress(String list) {
    return Address.entries(list).stream()
        .map(Address::parse)
        .map(
            entry ->
                entry.keys().stream()
                    .map(key -> key + "=" + Address.escape(Objects.requireNonNull(entry.get(key))))
                    .collect(Collectors.joining(",", entry.scheme() + ":", "")))
        .collect(Collectors.joining(";"));
  }
}
