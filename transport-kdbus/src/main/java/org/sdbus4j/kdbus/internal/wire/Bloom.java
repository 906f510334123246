package org.sdbus4j.kdbus.internal.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.MatchRule;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.spi.Header;

/**
 * The bloom filters of one bus.
 *
 * <p>A signal's filter holds all that the specification lists. A rule's mask holds only what every
 * sender puts in, so each signal that matches a rule has all the bits of its mask.
 *
 * @param size the bytes of a filter
 * @param hashes the bits that each entry sets
 */
public record Bloom(int size, int hashes) {
  private static final int MAX_ARGUMENTS = 64;

  /** The eight keys of the specification, each as two halves in the order of its bytes. */
  private static final long[] KEYS = {
    0xb9660bf0467047c1L, 0x8875c49c54b9bd15L, 0xaaa154a2e0714b39L, 0xbfe1dd2e9fc54a3bL,
    0x63fdaebecd824812L, 0xa16e4126cbfaa0c8L, 0x23be452932d2462dL, 0x82035228fe3717f5L,
    0x563bbfee5a4f4339L, 0xafaa9408dff0fc10L, 0x3180c873c7ea46d3L, 0xaa25750f9e4c0929L,
    0x7df7184b7ba444d5L, 0x853c06e06553966dL, 0xf277e96f93b54e71L, 0x9a0c34883925bf35L
  };

  /** Whether the keys give enough hash bytes for such filters. */
  public static boolean isUsable(long size, long hashes) {
    int available = KEYS.length / 2 * Long.BYTES;
    return size > 0
        && size < Integer.MAX_VALUE / Byte.SIZE
        && hashes > 0
        && hashes <= available / indexBytes((int) size);
  }

  /** The filter to send with a signal. */
  public byte[] filter(Header header, Variant body) {
    Bits bits = newBits();
    bits.add("message-type", "signal");
    bits.add("interface", header.interfaceName());
    bits.add("member", header.member());
    bits.add("path", header.path());
    bits.addPrefixes("path-slash-prefix", Objects.requireNonNull(header.path()), '/');
    ValueReader reader = body.reader();
    reader.enterTuple();
    for (int i = 0; i < MAX_ARGUMENTS && reader.hasNext(); i++) {
      Type type = reader.nextType();
      String key = "arg".concat(Integer.toString(i));
      if (isText(type)) {
        String text = readText(reader);
        bits.add(key, text);
        bits.addPrefixes(key.concat("-dot-prefix"), text, '.');
        bits.addPrefixes(key.concat("-slash-prefix"), text, '/');
      } else if (type.code() == 'a' && isText(type.element())) {
        reader.enterArray();
        while (reader.hasNext()) {
          bits.add(key.concat("-has"), readText(reader));
        }
        reader.exitContainer();
      } else {
        break;
      }
    }
    return bits.bytes;
  }

  /** The mask for a rule. Arguments after the first are left out, as sd-bus senders omit them. */
  public byte[] mask(MatchRule rule) {
    Map<String, String> keys = rule.keys();
    Bits bits = newBits();
    bits.add("message-type", keys.get("type"));
    bits.add("interface", keys.get("interface"));
    bits.add("member", keys.get("member"));
    bits.add("path", keys.get("path"));
    bits.add("path-slash-prefix", keys.get("path_namespace"));
    bits.add("arg0", keys.get("arg0"));
    bits.add("arg0-dot-prefix", keys.get("arg0namespace"));
    return bits.bytes;
  }

  Bits newBits() {
    return new Bits(this);
  }

  private static boolean isText(Type type) {
    return type.code() == 's' || type.code() == 'o' || type.code() == 'g';
  }

  private static String readText(ValueReader reader) {
    return switch (reader.nextType().code()) {
      case 'o' -> reader.readObjectPath().toString();
      case 'g' -> reader.readSignature().toString();
      default -> reader.readString();
    };
  }

  /** How many bytes of hash make one bit's index. */
  private static int indexBytes(int size) {
    int log2 = Integer.SIZE - 1 - Integer.numberOfLeadingZeros(size * Byte.SIZE);
    return (log2 + 7) / Byte.SIZE;
  }

  /** A filter while it is filled. */
  static final class Bits {
    final byte[] bytes;
    private final int hashes;
    private final int indexBytes;
    private final SipHash sipHash = new SipHash();
    private int unset;

    private Bits(Bloom bloom) {
      bytes = new byte[bloom.size];
      hashes = bloom.hashes;
      indexBytes = indexBytes(bloom.size);
      // Indexes are masked, so where the size is no power of two some bits are never used.
      unset = 1 << Integer.bitCount(bloom.size * Byte.SIZE - 1);
    }

    void add(String key, @Nullable String value) {
      if (value != null) {
        byte[] entry = entry(key, value);
        set(entry, entry.length);
      }
    }

    /** Adds the value and each of its prefixes, with and without the separator at its end. */
    void addPrefixes(String key, String value, char separator) {
      byte[] entry = entry(key, value);
      int first = key.length() + 1;
      set(entry, entry.length);
      for (int at = first; at < entry.length; at++) {
        if (entry[at] == separator) {
          set(entry, at + 1);
          if (at > first) {
            set(entry, at);
          }
        }
      }
    }

    private static byte[] entry(String key, String value) {
      return key.concat(":").concat(value).getBytes(UTF_8);
    }

    private void set(byte[] entry, int length) {
      long hash = 0;
      int used = 0;
      // Stopping at a full filter keeps a long text with many separators from taking square time.
      for (int i = 0; i < hashes && unset > 0; i++) {
        int index = 0;
        for (int j = 0; j < indexBytes; j++, used++, hash >>>= Byte.SIZE) {
          if (used % Long.BYTES == 0) {
            int key = used / Long.BYTES * 2;
            hash =
                sipHash.hash(
                    Long.reverseBytes(KEYS[key]), Long.reverseBytes(KEYS[key + 1]), entry, length);
          }
          index = index << Byte.SIZE | (int) (hash & 0xff);
        }
        index &= bytes.length * Byte.SIZE - 1;
        if ((bytes[index >>> 3] & 1 << (index & 7)) == 0) {
          bytes[index >>> 3] |= (byte) (1 << (index & 7));
          unset--;
        }
      }
    }
  }
}
