package org.sdbus4j.stress.fuzz;

import java.util.List;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.spi.Header;

/** Valid values and headers, which the seeds are made of. */
final class Samples {
  static final List<String> TEXTS =
      List.of(
          "('héllo', uint32 7, objectpath '/a/b', signature 'a{sv}')",
          "({'k': <[1.5, 2]>, 'n': <(true, byte 3)>}, [int16 1, -2])",
          "([b'bytes', b''], <<@as []>>, [(int64 1, uint64 2, uint16 3)])",
          "({objectpath '/o': {'i': {'p': <'v'>}}},)");

  static final List<Header> HEADERS =
      List.of(
          new Header(MessageType.METHOD_CALL, 0, "a.b", "/p", "a.I", "M", null, ":1.1"),
          new Header(MessageType.SIGNAL, 1, null, "/", "a.I", "S", null, null),
          new Header(MessageType.METHOD_RETURN, 1, ":1.2", null, null, null, null, null),
          new Header(MessageType.ERROR, 1, ":1.2", null, null, null, "a.Error", null));

  private Samples() {}

  static Variant body(int index) {
    return Variant.parse(TEXTS.get(index));
  }

  static long replyCookie(int index) {
    return index < 2 ? 0 : 9;
  }
}
