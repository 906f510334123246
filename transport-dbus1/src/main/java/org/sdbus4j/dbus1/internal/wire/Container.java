package org.sdbus4j.dbus1.internal.wire;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;

/**
 * One level of a cursor's nesting, which knows what type comes next. A cursor keeps one object for
 * each depth that it has reached and uses it again, so containers cost no allocation.
 */
final class Container {
  private final @Nullable Container parent;
  private @Nullable Container child;
  final int depth;

  /** The array, struct or entry; for a variant, the type inside it. */
  private Type type;

  private int index;

  /** The code of the container's own type. */
  char kind;

  /** The type of the next value, or null if the container is full. An array never is. */
  @Nullable Type next;

  /** A position that the cursor needs when it leaves an array. */
  int mark;

  /** Makes the outermost level, before the first member of a tuple. */
  Container(Type tuple) {
    this(null, '(', tuple);
  }

  private Container(@Nullable Container parent, char kind, Type type) {
    this.parent = parent;
    this.depth = parent == null ? 0 : parent.depth + 1;
    this.type = type;
    reset(kind, type);
  }

  void reset(char newKind, Type newType) {
    kind = newKind;
    type = newType;
    index = 0;
    next =
        switch (newKind) {
          case 'a' -> newType.element();
          case 'v' -> newType;
          default -> newType.members().size() == 0 ? null : newType.members().get(0);
        };
  }

  /** Takes this level past its next value, and returns the level inside that value. */
  Container enter(char innerKind, Type innerType) {
    advance();
    if (child == null) {
      child = new Container(this, innerKind, innerType);
    } else {
      child.reset(innerKind, innerType);
    }
    return child;
  }

  boolean isAtFirstMember() {
    return index == 0;
  }

  Container outer() {
    if (parent == null) {
      throw new ValueException("no container is open");
    }
    return parent;
  }

  void advance() {
    if (kind != 'a') {
      next = kind != 'v' && ++index < type.members().size() ? type.members().get(index) : null;
    }
  }

  /** Names this container in an error. */
  String describe() {
    if (parent == null) {
      return "the arguments '" + type.signature() + "'";
    }
    return kind == 'v' ? "a variant of " + type : type.toString();
  }
}
