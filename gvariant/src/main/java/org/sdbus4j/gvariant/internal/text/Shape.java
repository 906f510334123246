package org.sdbus4j.gvariant.internal.text;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;

/**
 * What the text of a value says about its type: some maybes around a base.
 *
 * <p>The elements of an array must agree, so their shapes are merged. A merge costs no more than
 * the smaller shape and uses up both, which keeps inference linear in the length of the text.
 */
final class Shape {
  private static final char ANYTHING = '?';
  private static final char SOME_NUMBER = '#';
  private static final char SOME_STRING = '$';

  /** A type code, or one of the three above. */
  private char base;

  private int maybes;

  /** Whether there may be more maybes, since "just" can be left out. */
  private boolean open = true;

  private Shape[] parts;

  private Shape(char base, Shape... parts) {
    this.base = base;
    this.parts = parts;
  }

  /** The type that GLib infers for a value. */
  static Type infer(SyntaxNode node, String text) {
    StringBuilder type = new StringBuilder();
    if (!of(node, text).spell(type)) {
      throw node.isNot("a value whose type can be inferred (state it, as in @as [])", text);
    }
    try {
      return Type.of(type.toString());
    } catch (ValueException e) {
      throw node.isNot("a value of a valid type (" + e.getMessage() + ")", text);
    }
  }

  private static Shape of(SyntaxNode node, String text) {
    return switch (node.kind()) {
      case BOOLEAN -> new Shape('b');
      case NUMBER -> new Shape(Numerals.looksFractional(node.in(text)) ? 'd' : SOME_NUMBER);
      case STRING -> new Shape(SOME_STRING);
      case BYTESTRING -> new Shape('a', new Shape('y').closed());
      case VARIANT -> new Shape('v');
      case DECLARATION -> of(Objects.requireNonNull(node.declared()));
      case ARRAY -> new Shape('a', common(node.children(), text));
      case MAYBE -> common(node.children(), text).inMaybe();
      case ENTRY -> entry(List.of(node), text);
      case DICTIONARY -> new Shape('a', entry(node.children(), text).closed());
      case TUPLE -> {
        Shape[] members = new Shape[node.children().size()];
        Arrays.setAll(members, i -> of(node.child(i), text));
        yield new Shape('(', members);
      }
    };
  }

  private static Shape of(Type type) {
    return switch (type.code()) {
      case 'm' -> of(type.element()).inMaybe();
      case 'a' -> new Shape('a', of(type.element())).closed();
      case '(', '{' -> {
        Shape[] members = new Shape[type.members().size()];
        Arrays.setAll(members, i -> of(type.members().get(i)));
        yield new Shape(type.code(), members).closed();
      }
      default -> new Shape(type.code()).closed();
    };
  }

  private static Shape common(List<SyntaxNode> nodes, String text) {
    Shape common = new Shape(ANYTHING);
    for (SyntaxNode node : nodes) {
      if (!common.merge(of(node, text))) {
        throw node.isNot("a value of the same type as those before it", text);
      }
    }
    return common;
  }

  /** All keys have a say in the type, but in GLib only the first value has. */
  private static Shape entry(List<SyntaxNode> entries, String text) {
    if (entries.isEmpty()) {
      return new Shape('{', new Shape(ANYTHING), new Shape(ANYTHING));
    }
    List<SyntaxNode> keys = new ArrayList<>(entries.size());
    for (SyntaxNode entry : entries) {
      keys.add(entry.child(0));
    }
    Shape key = common(keys, text);
    if (key.maybes > 0 || "a({v".indexOf(key.base) >= 0) {
      throw keys.get(0).isNot("keys of a basic type", text);
    }
    return new Shape('{', key.closed(), of(entries.get(0).child(1), text));
  }

  private Shape closed() {
    open = false;
    return this;
  }

  private Shape inMaybe() {
    maybes++;
    return this;
  }

  /** Narrows this shape to what the other allows too, or returns false if nothing is left. */
  private boolean merge(Shape other) {
    if ((maybes < other.maybes && !open) || (other.maybes < maybes && !other.open)) {
      return false;
    }
    maybes = Math.max(maybes, other.maybes);
    open &= other.open;
    if (covers(base, other.base)) {
      base = other.base;
      parts = other.parts;
      return true;
    }
    if (base != other.base || parts.length != other.parts.length) {
      return covers(other.base, base);
    }
    for (int i = 0; i < parts.length; i++) {
      if (!parts[i].merge(other.parts[i])) {
        return false;
      }
    }
    return true;
  }

  private static boolean covers(char vague, char exact) {
    return vague == ANYTHING
        || (vague == SOME_NUMBER && "ynqiuxthd".indexOf(exact) >= 0)
        || (vague == SOME_STRING && "sog".indexOf(exact) >= 0);
  }

  /** Appends the simplest type of this shape, or returns false if part of it is unknown. */
  private boolean spell(StringBuilder type) {
    type.append("m".repeat(maybes));
    type.append(base == SOME_NUMBER ? 'i' : base == SOME_STRING ? 's' : base);
    for (Shape part : parts) {
      if (!part.spell(type)) {
        return false;
      }
    }
    type.append(base == '(' ? ")" : base == '{' ? "}" : "");
    return base != ANYTHING;
  }
}
