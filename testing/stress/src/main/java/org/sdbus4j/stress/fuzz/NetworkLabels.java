package org.sdbus4j.stress.fuzz;

import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.NetworkLabel;

/** CIPSO and CALIPSO. An input gives a label, none, or an error that names the fault. */
final class NetworkLabels implements Target {
  @Override
  public void accept(byte[] input) {
    NetworkLabel cipso = read(NetworkLabel::ofIpOptions, input);
    if (cipso != null && input.length < 40) {
      byte[] shifted = new byte[input.length + 1];
      shifted[0] = 1; // The option that does nothing.
      System.arraycopy(input, 0, shifted, 1, input.length);
      Target.require(
          cipso.equals(read(NetworkLabel::ofIpOptions, shifted)), "the label depends on its place");
    }
    NetworkLabel calipso = read(NetworkLabel::ofHopByHop, input);
    if (calipso != null) {
      Target.require(
          calipso.categories().stream().allMatch(each -> each < (input.length - 12) * 8),
          "a compartment lies outside the header");
    }
  }

  private static @Nullable NetworkLabel read(
      Function<byte[], Optional<NetworkLabel>> parser, byte[] input) {
    try {
      return parser.apply(input).orElse(null);
    } catch (IllegalArgumentException refused) {
      Target.require(refused.getMessage() != null, "the error names no fault");
      return null;
    }
  }

  @Override
  public List<byte[]> seeds() {
    return Stream.of(
            "860c00000003010600fa1f80",
            "0194040000860e00000010020800070001fffe00",
            "861000000010050a0007000900080001",
            "0001070c00000010010390ad60000000",
            "0001050200000708000000100001db36")
        .map(HexFormat.of()::parseHex)
        .toList();
  }
}
