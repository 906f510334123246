package org.sdbus4j.kdbus.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.BitSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.sdbus4j.MatchRule;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.kdbus.Vectors;
import org.sdbus4j.spi.Header;

class BloomTest {
  private static final Header SIGNAL = Headers.signal("/a/b", "org.example.I", "M");

  @Test
  void sipHashGivesItsReferenceValues() {
    byte[] data = HexFormat.of().parseHex("000102030405060708090a0b0c0d0e");
    Map.of(
            0,
            0x726fdb47dd0e0e31L,
            1,
            0x74f839c593dc67fdL,
            8,
            0x93f5f5799a932462L,
            15,
            0xa129ca6149be45e5L)
        .forEach(
            (length, hash) ->
                assertThat(
                        new SipHash().hash(0x0706050403020100L, 0x0f0e0d0c0b0a0908L, data, length))
                    .isEqualTo(hash));
  }

  @Test
  void aPairSetsKnownBits() {
    Bloom.Bits bits = new Bloom(64, 8).newBits();
    bits.add("interface", "org.example.Iface");
    assertThat(BitSet.valueOf(bits.bytes).toString())
        .isEqualTo("{99, 136, 182, 209, 243, 329, 424, 431}");
  }

  @Test
  void entriesAndParametersEqualSdBus() throws IOException {
    for (JsonObject line : lines("parameters")) {
      assertThat(Bloom.isUsable(Vectors.number(line, "size"), Vectors.number(line, "k")))
          .as("%s", line)
          .isEqualTo(line.get("sdbus_accepts").getAsBoolean());
    }
    for (JsonObject line : lines("pair")) {
      Bloom.Bits bits = bloom(line).newBits();
      bits.add(Vectors.string(line, "key"), Vectors.string(line, "value"));
      assertThat(bits.bytes).as("%s", line).isEqualTo(Vectors.bytes(line, "bits"));
    }
    for (JsonObject line : lines("prefixes")) {
      Bloom.Bits bits = bloom(line).newBits();
      char separator = Vectors.string(line, "separator").charAt(0);
      bits.addPrefixes(Vectors.string(line, "key"), Vectors.string(line, "value"), separator);
      assertThat(bits.bytes).as("%s", line).isEqualTo(Vectors.bytes(line, "bits"));
    }
  }

  @Test
  void filtersEqualSdBusUpToTheFirstPlainString() throws IOException {
    for (JsonObject line : lines("signal")) {
      Header header = signal(line);
      Variant body = Vectors.body(line);
      int kept = 0;
      while (kept < body.size() && "sog".indexOf(body.type().members().get(kept++).code()) < 0) {}
      List<Type> types = body.type().members().subList(0, kept);
      Variant cut =
          ValueArguments.tuple(
              Type.tuple(types),
              writer -> {
                for (int i = 0; i < types.size(); i++) {
                  body.get(i).writeTo(writer);
                }
              });
      byte[] theirs = Vectors.bytes(line, "filter");
      assertThat(bloom(line).filter(header, cut)).as("%s", line).isEqualTo(theirs);
      assertThat(covers(bloom(line).filter(header, body), theirs)).as("%s", line).isTrue();
    }
  }

  @Test
  void masksEqualSdBusWithoutTheLaterArguments() throws IOException {
    for (JsonObject line : lines("match")) {
      String rule = Vectors.string(line, "rule");
      if (rule.contains("has=")) {
        continue; // A key of sd-bus's own.
      }
      JsonObject items = line.getAsJsonArray("match_add").get(0).getAsJsonObject();
      byte[] ours = bloom(line).mask(MatchRule.parse(rule));
      byte[] theirs =
          items.has("BLOOM_MASK") ? Vectors.bytes(items, "BLOOM_MASK") : new byte[ours.length];
      if (rule.matches(".*arg[1-9].*")) {
        assertThat(covers(theirs, ours)).as(rule).isTrue();
      } else {
        assertThat(ours).as(rule).isEqualTo(theirs);
      }
    }
  }

  @Test
  void filtersHoldTheArgumentsThatSdBusLeavesOut() {
    Bloom bloom = new Bloom(512, 8);
    Bloom.Bits second = bloom.newBits();
    second.add("arg1", "x");
    assertThat(covers(bloom.filter(SIGNAL, Variant.parse("('hello', 'x')")), second.bytes))
        .isTrue();
    assertThat(covers(bloom.filter(SIGNAL, Variant.parse("(1, 'x')")), second.bytes)).isFalse();
  }

  @Test
  void aSignalPassesTheMaskOfEachRuleThatItMatches() {
    Random random = new Random(6);
    for (int round = 0; round < 500; round++) {
      Bloom bloom = new Bloom(8 * (1 + random.nextInt(512)), 1 + random.nextInt(32));
      String parent = "/n" + random.nextInt(99);
      String space = "org.n" + random.nextInt(99);
      Header header = Headers.signal(parent + "/leaf", "org.example.I", "M" + round);
      byte[] filter = bloom.filter(header, Variant.of("(ss)", space + ".Leaf", "é"));
      MatchRule rule = MatchRule.signal(null, null, "org.example.I", "M" + round).withArg(1, "é");
      for (MatchRule each :
          List.of(
              rule.withPath(parent + "/leaf").withArg(0, space + ".Leaf"),
              rule.withPathNamespace(parent).withArg0Namespace(space),
              rule.withPathNamespace("/").withArg0Namespace(space + ".Leaf"))) {
        assertThat(covers(filter, bloom.mask(each))).as("%s on %s", each, bloom).isTrue();
      }
    }
  }

  private static boolean covers(byte[] filter, byte[] mask) {
    BitSet missing = BitSet.valueOf(mask);
    missing.andNot(BitSet.valueOf(filter));
    return missing.isEmpty();
  }

  private static Header signal(JsonObject line) {
    return Headers.signal(
        Vectors.string(line, "path"),
        Vectors.string(line, "interface"),
        Vectors.string(line, "member"));
  }

  private static Bloom bloom(JsonObject line) {
    return new Bloom(line.get("size").getAsInt(), line.get("k").getAsInt());
  }

  private static List<JsonObject> lines(String kind) throws IOException {
    List<JsonObject> lines =
        Vectors.lines("bloom.jsonl").stream()
            .filter(line -> Vectors.string(line, "kind").equals(kind))
            .toList();
    assertThat(lines).isNotEmpty();
    return lines;
  }
}
