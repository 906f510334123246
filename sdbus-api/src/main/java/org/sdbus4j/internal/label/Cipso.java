package org.sdbus4j.internal.label;

import static org.sdbus4j.internal.label.OptionBytes.bitmap;
import static org.sdbus4j.internal.label.OptionBytes.require;
import static org.sdbus4j.internal.label.OptionBytes.requireZeros;
import static org.sdbus4j.internal.label.OptionBytes.u16;
import static org.sdbus4j.internal.label.OptionBytes.u32;
import static org.sdbus4j.internal.label.OptionBytes.u8;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.NetworkLabel;

/** Reads IPv4 options, and CIPSO 2.2 among them: type, length, domain, and one tag. */
public final class Cipso {
  private static final int MAX_OPTIONS = 40;
  private static final int END = 0;
  private static final int NO_OPERATION = 1;
  private static final int CIPSO = 134;

  // Where the parts of the option start.
  private static final int DOI = 2;
  private static final int TAG_TYPE = 6;
  private static final int TAG_LENGTH = 7;
  private static final int ALIGNMENT = 8;
  private static final int LEVEL = 9;
  private static final int CATEGORIES = 10;

  private Cipso() {}

  public static @Nullable NetworkLabel find(byte[] options) {
    require(
        options.length <= MAX_OPTIONS,
        "IPv4 options have a length of at most 40 bytes, not " + options.length);
    NetworkLabel label = null;
    int at = 0;
    while (at < options.length && options[at] != END) {
      int type = u8(options, at);
      int length = 1;
      if (type != NO_OPERATION) {
        require(at + 1 < options.length, "IPv4 option " + type + " ends before its length");
        length = u8(options, at + 1);
        require(
            length >= 2 && at + length <= options.length,
            "IPv4 option " + type + " has the length " + length + ", which does not fit");
      }
      if (type == CIPSO) {
        require(label == null, "There is more than one CIPSO option");
        label = read(Arrays.copyOfRange(options, at, at + length));
      }
      at += length;
    }
    requireZeros(options, at, options.length);
    return label;
  }

  private static NetworkLabel read(byte[] option) {
    require(
        option.length >= CATEGORIES,
        "The CIPSO option has the length " + option.length + ", but needs at least 10 bytes");
    int tagLength = u8(option, TAG_LENGTH);
    require(
        TAG_TYPE + tagLength == option.length,
        "The CIPSO tag has the length "
            + tagLength
            + ", but must be the only one and fill the option's "
            + (option.length - TAG_TYPE)
            + " bytes");
    require(option[ALIGNMENT] == 0, "The padding byte of the CIPSO tag is not zero");
    int type = u8(option, TAG_TYPE);
    Set<Integer> categories =
        switch (type) {
          case 1 -> bitmap(option, CATEGORIES, option.length);
          case 2 -> ascending(numbers(option));
          case 5 -> ranges(numbers(option));
          default ->
              throw new IllegalArgumentException(
                  "The CIPSO tag has the type " + type + "; only 1, 2 and 5 are known");
        };
    return new NetworkLabel(u32(option, DOI), u8(option, LEVEL), categories);
  }

  private static List<Integer> numbers(byte[] option) {
    require(option.length % 2 == 0, "The length of the CIPSO tag leaves half a category");
    List<Integer> numbers = new ArrayList<>();
    for (int at = CATEGORIES; at < option.length; at += 2) {
      numbers.add(u16(option, at));
    }
    return numbers;
  }

  private static Set<Integer> ascending(List<Integer> list) {
    for (int i = 1; i < list.size(); i++) {
      require(list.get(i - 1) < list.get(i), "The CIPSO categories are not in ascending order");
    }
    return new HashSet<>(list);
  }

  /** Each range is its top and then its bottom. The last bottom may be left out, and is 0 then. */
  private static Set<Integer> ranges(List<Integer> ends) {
    Set<Integer> categories = new HashSet<>();
    int above = Integer.MAX_VALUE;
    for (int i = 0; i < ends.size(); i += 2) {
      int top = ends.get(i);
      int bottom = i + 1 < ends.size() ? ends.get(i + 1) : 0;
      require(above > top && top >= bottom, "The CIPSO ranges overlap or do not descend");
      IntStream.rangeClosed(bottom, top).forEach(categories::add);
      above = bottom;
    }
    return categories;
  }
}
