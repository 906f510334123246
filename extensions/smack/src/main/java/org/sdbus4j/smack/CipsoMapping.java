package org.sdbus4j.smack;

import java.util.Collections;
import java.util.Set;
import java.util.TreeSet;

/**
 * How a label appears in the CIPSO option of IP packets.
 *
 * @param label the label
 * @param level from 0 to 255
 * @param categories each from 1 to 184, kept in ascending order
 */
public record CipsoMapping(SmackLabel label, int level, Set<Integer> categories) {
  private static final int MAX_LEVEL = 255;
  private static final int MAX_CATEGORY = 184;

  /** Refuses a number that is out of range with an {@link IllegalArgumentException}. */
  public CipsoMapping {
    if (level < 0 || level > MAX_LEVEL) {
      throw new IllegalArgumentException(
          "A CIPSO level is from 0 to " + MAX_LEVEL + ", not " + level);
    }
    for (int category : categories) {
      if (category < 1 || category > MAX_CATEGORY) {
        throw new IllegalArgumentException(
            "A CIPSO category is from 1 to " + MAX_CATEGORY + ", not " + category);
      }
    }
    categories = Collections.unmodifiableSet(new TreeSet<>(categories));
  }

  /** Parses a line as cipso2 lists it: {@code label level/category,category}. */
  static CipsoMapping fromListing(String line) {
    String[] words = line.split(" +", 2);
    String[] numbers = words[words.length - 1].strip().split("[/,]", -1);
    Set<Integer> categories = new TreeSet<>();
    for (int i = 1; i < numbers.length; i++) {
      categories.add(Integer.valueOf(numbers[i]));
    }
    return new CipsoMapping(SmackLabel.of(words[0]), Integer.parseInt(numbers[0]), categories);
  }

  /** What cipso2 takes, which is not what it lists: the numbers stand in columns of four. */
  String toCommand() {
    StringBuilder command = new StringBuilder(label + " " + column(level));
    command.append(column(categories.size()));
    categories.forEach(category -> command.append(column(category)));
    return command.toString();
  }

  private static String column(int number) {
    return (number + "   ").substring(0, 4);
  }
}
