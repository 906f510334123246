package org.sdbus4j.stress.fuzz;

import java.util.List;
import org.sdbus4j.BusException;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.kdbus.internal.wire.IncomingMessage;

/** The payload of a kdbus message, which any peer chooses. */
final class Version2Messages implements Target {
  @Override
  public void accept(byte[] input) {
    Variant body;
    try {
      IncomingMessage message = new IncomingMessage(input, 0, input.length);
      message.header(":1.1", null);
      body = message.body();
    } catch (ValueException | BusException refused) {
      return;
    }
    Target.require(body.isNormal() && body.type().code() == '(', "a damaged body was let through");
    Target.require(body.type().toString().indexOf('m') < 0, "a maybe was let through");
  }

  @Override
  public List<byte[]> seeds() {
    String start = "(byte 108, byte %d, byte 0, byte 2, uint32 0, uint64 7, {uint64 %s}, <%s>)";
    return Samples.TEXTS.stream()
        .flatMap(
            body ->
                List.of(
                    String.format(
                        start, 1, "1: <objectpath '/p'>, 2: <'a.I'>, 3: <'M'>, 6: <'a.b'>", body),
                    String.format(start, 3, "4: <'a.Error'>, 5: <uint64 9>, 9: <uint32 0>", body))
                    .stream())
        .map(text -> Variant.parse(text).toBytes())
        .toList();
  }
}
