package org.sdbus4j.daemon;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A control group's path below a service manager's root: slices, then one unit, then groups that
 * the unit made. Those may have any name, so they count only below a user's manager or session.
 */
final class UnitPath {
  private static final int MAX_NAME = 255;
  private static final Pattern SLICE = Pattern.compile("[\\w:.\\\\-]+\\.slice");
  private static final Pattern UNIT =
      Pattern.compile(
          "[\\w:.\\\\-]+(@[\\w:.\\\\@-]+)?"
              + "\\.(service|scope|socket|mount|swap|target|device|automount|timer|path)");
  private static final Pattern SESSION = Pattern.compile("session-([A-Za-z0-9]+)\\.scope");
  private static final Pattern USER_SLICE = Pattern.compile("user-(0|[1-9]\\d{0,9})\\.slice");
  private static final Pattern USER_MANAGER = Pattern.compile("user@(0|[1-9]\\d{0,9})\\.service");
  private static final Pattern CAPSULE_MANAGER = Pattern.compile("capsule@[\\w-]+\\.service");

  private final String slice;
  private final List<String> belowSlices;

  private UnitPath(List<String> groups) {
    int slices = 0;
    while (slices < groups.size() && name(groups.get(slices), SLICE).isPresent()) {
      slices++;
    }
    slice = slices == 0 ? "-.slice" : name(groups.get(slices - 1), SLICE).orElseThrow();
    belowSlices = groups.subList(slices, groups.size());
  }

  static UnitPath of(String path) {
    return new UnitPath(
        Arrays.stream(path.split("/", -1)).filter(part -> !part.isEmpty()).toList());
  }

  String slice() {
    return slice;
  }

  Optional<String> unit() {
    return belowSlices.stream().findFirst().flatMap(group -> name(group, UNIT));
  }

  Optional<String> session() {
    return unit().map(SESSION::matcher).filter(Matcher::matches).map(found -> found.group(1));
  }

  OptionalLong ownerUid() {
    return uid(slice, USER_SLICE);
  }

  /** The rest of the path, if the unit is one in which a user's own units run. */
  Optional<UnitPath> userPart() {
    return belowSlices.stream()
        .findFirst()
        .filter(
            group ->
                uid(group, USER_MANAGER).isPresent()
                    || CAPSULE_MANAGER.matcher(group).matches()
                    || SESSION.matcher(group).matches())
        .map(group -> new UnitPath(belowSlices.subList(1, belowSlices.size())));
  }

  /** systemd puts an underscore before a name that could clash with a file of the kernel. */
  private static Optional<String> name(String group, Pattern kind) {
    return Optional.of(group.startsWith("_") ? group.substring(1) : group)
        .filter(name -> name.length() <= MAX_NAME && kind.matcher(name).matches());
  }

  private static OptionalLong uid(String name, Pattern kind) {
    Matcher found = kind.matcher(name);
    long uid = found.matches() ? Long.parseLong(found.group(1)) : -1;
    // -1 stands for no user, in 16 bits as well as in 32.
    return uid < 0 || uid == 0xffff || uid >= 0xffff_ffffL
        ? OptionalLong.empty()
        : OptionalLong.of(uid);
  }
}
