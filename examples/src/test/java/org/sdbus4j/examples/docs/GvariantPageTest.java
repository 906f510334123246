package org.sdbus4j.examples.docs;

import static java.nio.channels.FileChannel.MapMode.READ_ONLY;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Lenient;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.TypeToken;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.WireName;
import org.sdbus4j.gvariant.WireNumber;
import org.sdbus4j.gvariant.WithCodec;
import org.sdbus4j.testkit.CapturedLog;

/** Runs the code of docs/gvariant.md. */
class GvariantPageTest {
  record Settings(double volume, Optional<String> device) {}

  record Device(String name, List<String> uuids, @Sig("u") long deviceClass) {}

  enum Status {
    @WireName("Playing")
    PLAYING,
    @WireName("Paused")
    PAUSED
  }

  @Sig("u")
  enum State {
    @WireNumber(10)
    ASLEEP,
    @WireNumber(70)
    CONNECTED
  }

  @Sig("a{sv}")
  record Options(String title, @WireName("handle_token") Optional<String> token) {}

  @Lenient
  @Sig("a{sv}")
  record Track(
      @WireName("mpris:trackid") Optional<String> id,
      @WireName("mpris:length") Optional<Long> length,
      @WireName("xesam:artist") Optional<List<String>> artists) {}

  @Test
  void lenientRecordWarnsOnceOfAnEntryThatItLeavesOut() {
    Variant metadata =
        Variant.parse("{'mpris:trackid': <objectpath '/1'>, 'mpris:length': <'3:20'>}");
    try (CapturedLog log = new CapturedLog()) {
      for (int i = 0; i < 2; i++) {
        assertThat(metadata.as(Track.class))
            .isEqualTo(new Track(Optional.of("/1"), Optional.empty(), Optional.empty()));
      }
      assertThat(log.entries())
          .filteredOn(entry -> entry.contains("mpris:length"))
          .singleElement()
          .asString()
          .contains("expected x, found s");
    }
  }

  @Test
  void recordGoesToAMapAndBack() {
    Codec<Options> codec = Codec.of(Options.class);
    Map<String, Variant> entries = codec.toMap(new Options("Open", Optional.empty()));
    entries.put("handle_token", Variant.of("s", "t1"));
    Options options = codec.fromMap(entries);

    assertThat(options).isEqualTo(new Options("Open", Optional.of("t1")));
  }

  record Item(int id, Map<String, Variant> properties, List<@Sig("v") Item> children) {}

  @Test
  void menuItemHasTheTypeOfDbusmenu() {
    assertThat(Codec.of(Item.class).type()).isEqualTo(Type.of("(ia{sv}av)"));
  }

  static final class EpochMillis {
    static final Codec<Instant> CODEC =
        Codec.of(long.class).map(Instant::ofEpochMilli, Instant::toEpochMilli);
  }

  record Event(String name, @WithCodec(EpochMillis.class) Instant when) {}

  @Test
  void valueGoesFromTextToBytesToARecord() {
    Variant v = Variant.of("a{sv}", Map.of("volume", Variant.of("d", 0.5)));
    Variant w = Variant.parse("{'volume': <0.5>}"); // equals v
    byte[] bytes = w.toBytes();
    Settings settings = Variant.fromBytes(Type.of("a{sv}"), bytes).as(Settings.class);

    assertThat(w).isEqualTo(v);
    assertThat(settings).isEqualTo(new Settings(0.5, Optional.empty()));
  }

  @Test
  void valuesNeedNoDeclaration() {
    Variant number = Variant.of("u", 7); // any boxed integer that is in range
    Variant paths = Variant.of("ao", List.of("/a", "/b")); // a String for s, o and g
    // Several values make a tuple; so does a record, List or Object[].
    Variant pair = Variant.of("(sau)", "ids", new int[] {1, 2});
    // A tuple of one takes its bare member.
    Variant single = Variant.of("(as)", new String[] {"a", "b"});

    assertThat(Stream.of(number, paths, pair, single).map(Variant::toString))
        .containsExactly(
            "uint32 7", "[objectpath '/a', '/b']", "('ids', [uint32 1, 2])", "(['a', 'b'],)");
  }

  @Test
  void codecsHaveTheTypesThatThePageGives() {
    Device device = new Device("Mouse", List.of("1124"), 1408);
    Codec<Device> codec = Codec.of(Device.class); // (sasu)
    Codec<List<Long>> ids = Codec.of(new TypeToken<List<@Sig("u") Long>>() {}); // au

    Variant value = Variant.of(codec, device);
    Device again = value.as(codec);

    assertThat(again).isEqualTo(device);
    assertThat(List.of(codec.type(), ids.type())).containsExactly(Type.of("(sasu)"), Type.of("au"));
  }

  @Test
  void annotationsChooseTheWireForm() {
    assertThat(Variant.parse("'Paused'").as(Status.class)).isEqualTo(Status.PAUSED);
    assertThat(Variant.parse("uint32 70").as(State.class)).isEqualTo(State.CONNECTED);
    assertThat(Variant.parse("{'title': <'Open'>, 'handle_token': <'t1'>}").as(Options.class))
        .isEqualTo(new Options("Open", Optional.of("t1")));
    assertThat(Variant.parse("('boot', int64 5)").as(Event.class))
        .isEqualTo(new Event("boot", Instant.ofEpochMilli(5)));
  }

  @Test
  void oneEntryIsReadFromAMappedFile(@TempDir Path folder) throws IOException {
    List<List<Object>> files = new ArrayList<>();
    for (int i = 0; i <= 1000; i++) {
      files.add(List.of("file" + i, new byte[] {(byte) i}));
    }
    Path path =
        Files.write(
            folder.resolve("tree"), Variant.of("(a(say)a(sayay))", files, List.of()).toBytes());

    try (FileChannel file = FileChannel.open(path)) {
      Variant tree =
          Variant.fromBytes(Type.of("(a(say)a(sayay))"), file.map(READ_ONLY, 0, file.size()));
      Variant entry = tree.get(0).get(1000);
      String name = entry.get(0).as(String.class);
      ByteBuffer checksum = entry.get(1).fixedArray();

      assertThat(name).isEqualTo("file1000");
      assertThat(checksum).isEqualTo(ByteBuffer.wrap(new byte[] {(byte) 1000}));
    }
  }
}
