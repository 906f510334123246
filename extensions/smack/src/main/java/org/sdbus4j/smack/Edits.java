package org.sdbus4j.smack;

import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * The net effect of a series of rule lines. It is kept apart from the rules that result, because a
 * kernel that is given these edits applies them to rules that it has already.
 */
final class Edits {
  /** The subjects whose earlier rules go, before any of the changes apply. */
  final SortedSet<SmackLabel> revoked = new TreeSet<>();

  final SortedMap<SmackLabel, SortedMap<SmackLabel, Change>> changes = new TreeMap<>();

  /** Takes {@code denied} away from a rule and adds {@code granted}. The two never overlap. */
  record Change(SmackAccess granted, SmackAccess denied) {
    static final SmackAccess ALL = SmackAccess.parse("rwxatlb");

    /** The change that replaces a rule, as load2 does. */
    static Change to(SmackAccess access) {
      return new Change(access, ALL.minus(access));
    }

    /** The change of a change-rule line, where denying wins. */
    static Change by(SmackAccess allowed, SmackAccess denied) {
      return new Change(allowed.minus(denied), denied);
    }

    Change then(Change next) {
      return new Change(
          granted.minus(next.denied).plus(next.granted),
          denied.minus(next.granted).plus(next.denied));
    }
  }

  void change(SmackLabel subject, SmackLabel object, Change change) {
    changes.computeIfAbsent(subject, unused -> new TreeMap<>()).merge(object, change, Change::then);
  }

  void revoke(SmackLabel subject) {
    revoked.add(subject);
    changes.remove(subject);
  }

  Edits append(Edits later) {
    later.revoked.forEach(this::revoke);
    later.changes.forEach(
        (subject, objects) -> objects.forEach((object, change) -> change(subject, object, change)));
    return this;
  }
}
