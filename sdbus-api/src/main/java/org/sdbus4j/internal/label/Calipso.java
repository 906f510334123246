package org.sdbus4j.internal.label;

import static org.sdbus4j.internal.label.OptionBytes.bitmap;
import static org.sdbus4j.internal.label.OptionBytes.require;
import static org.sdbus4j.internal.label.OptionBytes.requireZeros;
import static org.sdbus4j.internal.label.OptionBytes.u32;
import static org.sdbus4j.internal.label.OptionBytes.u8;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.NetworkLabel;

/** Reads an IPv6 hop-by-hop header, and the CALIPSO option of RFC 5570 in it. */
public final class Calipso {
  private static final int PAD_1 = 0;
  private static final int PAD_N = 1;
  private static final int CALIPSO = 7;

  /** No alignment needs more, and Linux drops a packet that has more. */
  private static final int MAX_PADDING = 7;

  // Where the parts of the option start.
  private static final int DOI = 2;
  private static final int WORDS = 6;
  private static final int LEVEL = 7;
  private static final int CHECKSUM = 8;
  private static final int COMPARTMENTS = 10;

  private Calipso() {}

  public static @Nullable NetworkLabel find(byte[] header) {
    require(
        header.length >= 2 && header.length == (u8(header, 1) + 1) * 8,
        "The length in the hop-by-hop header does not match its " + header.length + " bytes");
    NetworkLabel label = null;
    int padding = 0;
    int at = 2;
    while (at < header.length) {
      int type = u8(header, at);
      int end = at + 1;
      if (type != PAD_1) {
        require(end < header.length, "IPv6 option " + type + " ends before its length");
        end = at + 2 + u8(header, at + 1);
        require(end <= header.length, "The length of IPv6 option " + type + " does not fit");
      }
      padding = type == PAD_1 || type == PAD_N ? padding + end - at : 0;
      require(padding <= MAX_PADDING, "There are more than 7 bytes of padding in a row");
      if (type == PAD_N) {
        requireZeros(header, at + 2, end);
      } else if (type == CALIPSO) {
        NetworkLabel found = read(Arrays.copyOfRange(header, at, end));
        require(label == null, "There is more than one CALIPSO option");
        label = found;
      }
      at = end;
    }
    return label;
  }

  /** Like Linux, this allows spare bytes after the compartments. The checksum covers them. */
  private static NetworkLabel read(byte[] option) {
    require(
        option.length >= COMPARTMENTS,
        "The CALIPSO option has the length " + (option.length - 2) + ", but needs at least 8");
    int end = COMPARTMENTS + 4 * u8(option, WORDS);
    require(end <= option.length, "The compartment length of the CALIPSO option does not fit");
    int sent = u8(option, CHECKSUM) | u8(option, CHECKSUM + 1) << 8;
    require(sent == checksum(option), "The checksum of the CALIPSO option is wrong");
    return new NetworkLabel(u32(option, DOI), u8(option, LEVEL), bitmap(option, COMPARTMENTS, end));
  }

  /** The CRC-16 of RFC 1662, with zeros in place of the checksum itself. */
  private static int checksum(byte[] option) {
    int crc = 0xffff;
    for (int at = 0; at < option.length; at++) {
      crc ^= at == CHECKSUM || at == CHECKSUM + 1 ? 0 : u8(option, at);
      for (int bit = 0; bit < 8; bit++) {
        crc = (crc & 1) == 0 ? crc >>> 1 : (crc >>> 1) ^ 0x8408;
      }
    }
    return crc ^ 0xffff;
  }
}
