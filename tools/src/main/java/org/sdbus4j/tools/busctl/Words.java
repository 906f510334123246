package org.sdbus4j.tools.busctl;

import java.math.BigInteger;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.tools.CommandFailure;

/**
 * Turns command-line words into values. An array is its length and then its elements, a variant is
 * its type and then its value, and a struct or an entry is just its members.
 */
final class Words {
  private static final int MAX_DEPTH = 64;
  private static final String INVALID = "Invalid argument";
  private static final String OUT_OF_RANGE = "Numerical result out of range";

  private final Iterator<String> words;
  private final ValueWriter writer;

  private Words(Iterator<String> words, ValueWriter writer) {
    this.words = words;
    this.writer = writer;
  }

  /** The tuple for a signature and the words after it; no words at all give the empty tuple. */
  static Variant tuple(List<String> signatureAndValues) {
    Iterator<String> words = signatureAndValues.iterator();
    return Verb.attempt(
        "Failed to create bus message",
        () -> {
          Type type = Type.tuple(Signature.of(words.hasNext() ? words.next() : "").toString());
          Variant tuple = Variant.build(type, writer -> new Words(words, writer).write(type, 0));
          if (words.hasNext()) {
            throw new CommandFailure("Too many parameters for signature.");
          }
          return tuple;
        });
  }

  static Optional<Boolean> truth(String word) {
    return switch (word.toLowerCase(Locale.ROOT)) {
      case "1", "y", "yes", "t", "true", "on" -> Optional.of(true);
      case "0", "n", "no", "f", "false", "off" -> Optional.of(false);
      default -> Optional.empty();
    };
  }

  private void write(Type type, int depth) {
    if (depth > MAX_DEPTH) {
      throw new CommandFailure(
          "Values nest more than " + MAX_DEPTH + " deep, which D-Bus forbids.");
    }
    switch (type.code()) {
      case 'y' -> writer.writeByte((byte) integer("as byte (unsigned 8bit integer)", 8, false));
      case 'n' -> writer.writeShort((short) integer("as signed 16bit integer", 16, true));
      case 'q' -> writer.writeUnsignedShort((int) integer("as unsigned 16bit integer", 16, false));
      case 'i' -> writer.writeInt((int) integer("as signed 32bit integer", 32, true));
      case 'u' -> writer.writeUnsignedInt(integer("as unsigned 32bit integer", 32, false));
      case 'x' -> writer.writeLong(integer("as signed 64bit integer", 64, true));
      case 't' -> writer.writeUnsignedLong(integer("as unsigned 64bit integer", 64, false));
      case 'd' -> writer.writeDouble(real());
      case 's' -> writer.writeString(next());
      case 'o' -> writer.writeObjectPath(ObjectPath.of(next()));
      case 'g' -> writer.writeSignature(Signature.of(next()));
      case 'b' -> {
        String word = next();
        writer.writeBoolean(truth(word).orElseThrow(() -> unfit(word, "as boolean", INVALID)));
      }
      case 'h' -> throw new CommandFailure("UNIX file descriptor not supported as type.");
      default -> container(type, depth + 1);
    }
  }

  private void container(Type type, int depth) {
    switch (type.code()) {
      case 'a' -> {
        writer.openArray();
        for (long left = integer("number of array entries", 32, false); left > 0; left--) {
          write(type.element(), depth);
        }
      }
      case 'v' -> {
        Type contents = Type.of(Signature.of(next()).toString());
        writer.openVariant(contents);
        write(contents, depth);
      }
      default -> {
        if (type.code() == '{') {
          writer.openEntry();
        } else if (depth > 1 && type.members().isEmpty()) {
          // It would take no word, so a long array of them would never run out of words.
          throw new CommandFailure(
              "D-Bus has no empty struct: put a type between the parentheses.");
        } else {
          writer.openTuple();
        }
        type.members().forEach(member -> write(member, depth));
      }
    }
    writer.closeContainer();
  }

  private String next() {
    if (!words.hasNext()) {
      throw new CommandFailure("Too few parameters for signature.");
    }
    return words.next();
  }

  private long integer(String what, int bits, boolean signed) {
    String word = next();
    Matcher parts = Numerals.INTEGER.matcher(word);
    if (!parts.matches()) {
      throw unfit(word, what, INVALID);
    }
    int group = 2;
    while (parts.group(group) == null) {
      group++;
    }
    BigInteger value =
        new BigInteger(parts.group(1) + parts.group(group), Numerals.RADIXES[group - 2]);
    if (signed ? value.bitLength() >= bits : (value.signum() < 0 || value.bitLength() > bits)) {
      throw unfit(word, what, OUT_OF_RANGE);
    }
    return value.longValue();
  }

  private double real() {
    String what = "as double precision floating point";
    String word = next();
    Matcher parts = Numerals.REAL.matcher(word.toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      throw unfit(word, what, INVALID);
    }
    String digits = parts.group(2);
    double size;
    if (digits.equals("nan")) {
      size = Double.NaN;
    } else if (digits.startsWith("inf")) {
      size = Double.POSITIVE_INFINITY;
    } else {
      boolean lacksExponent = digits.startsWith("0x") && !digits.contains("p");
      size = Double.parseDouble(lacksExponent ? digits + "p0" : digits);
      if (Double.isInfinite(size)) {
        throw unfit(word, what, OUT_OF_RANGE);
      }
    }
    return Math.copySign(size, parts.group(1).equals("-") ? -1 : 1);
  }

  private static CommandFailure unfit(String word, String what, String reason) {
    return new CommandFailure("Failed to parse '" + word + "' " + what + ": " + reason);
  }

  /** C's ways to write a number, and systemd's {@code 0b} and {@code 0o}. */
  private static final class Numerals {
    static final Pattern INTEGER =
        Pattern.compile("(?i)\\s*([+-]?)(?:0x([0-9a-f]+)|0b([01]+)|0o?([0-7]+)|(0|[1-9][0-9]*))");
    static final int[] RADIXES = {16, 2, 8, 10};
    static final Pattern REAL =
        Pattern.compile(
            "\\s*([+-]?)(nan|inf|infinity|(?:\\d+\\.?\\d*|\\.\\d+)(?:e[+-]?\\d+)?"
                + "|0x(?:[0-9a-f]+\\.?[0-9a-f]*|\\.[0-9a-f]+)(?:p[+-]?\\d+)?)");
  }
}
