package org.sdbus4j.dbus1.internal.connection;

import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.Variant;

/** Random values of the types that a bus carries, made from text and determined by a seed. */
final class RandomBodies {
  private static final String BASIC = "bynqiuxtdsog";
  private static final List<String> STRINGS =
      List.of("", "a", "seven b", "é€", "😀", "é".repeat(1100));

  private final Random random;

  RandomBodies(long seed) {
    random = new Random(seed);
  }

  Variant tuple() {
    return Variant.parse(annotated(struct(4), 2));
  }

  private String type(int levels) {
    return switch (random.nextInt(levels == 0 ? 3 : 7)) {
      case 0, 1 -> basic();
      case 2 -> "v";
      case 3, 4 -> "a" + type(levels - 1);
      case 5 -> "a{" + basic() + type(levels - 1) + "}";
      default -> struct(levels);
    };
  }

  private String struct(int levels) {
    return "(" + join(1 + random.nextInt(3), "", () -> type(levels - 1)) + ")";
  }

  private String basic() {
    return String.valueOf(BASIC.charAt(random.nextInt(BASIC.length())));
  }

  private String annotated(String type, int variants) {
    return "@" + type + " " + text(Type.of(type), variants);
  }

  private String text(Type type, int variants) {
    long bits = random.nextInt(4) == 0 ? random.nextInt(3) - 1 : random.nextLong();
    return switch (type.code()) {
      case 'b' -> String.valueOf(bits > 0);
      case 'y' -> String.valueOf(bits & 0xff);
      case 'n' -> String.valueOf((short) bits);
      case 'q' -> String.valueOf(bits & 0xffff);
      case 'i' -> String.valueOf((int) bits);
      case 'u' -> Integer.toUnsignedString((int) bits);
      case 'x' -> String.valueOf(bits);
      case 't' -> Long.toUnsignedString(bits);
      case 'd' -> (int) bits + ".25";
      case 's' -> "'" + STRINGS.get(random.nextInt(STRINGS.size())) + "'";
      case 'o' -> bits == 0 ? "'/'" : "'/a/_" + (bits & 0xfff) + "'";
      case 'g' -> "'" + join(random.nextInt(3), "", () -> type(2)) + "'";
      case 'v' -> "<" + annotated(variants == 0 ? basic() : type(2), variants - 1) + ">";
      case 'a' -> "[" + join(random.nextInt(4), ",", () -> text(type.element(), variants)) + "]";
      case '{' -> "{" + members(type, variants) + "}";
      default -> "(" + members(type, variants) + (type.members().size() == 1 ? ",)" : ")");
    };
  }

  private String members(Type type, int variants) {
    return type.members().stream()
        .map(member -> text(member, variants))
        .collect(Collectors.joining(","));
  }

  private static String join(int count, String separator, Supplier<String> part) {
    return Stream.generate(part).limit(count).collect(Collectors.joining(separator));
  }
}
