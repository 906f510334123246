package org.sdbus4j.gvariant;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.internal.OffsetWidth;

/**
 * Decides, as {@code g_variant_is_normal_form} does, whether bytes are in normal form, and if not,
 * where the first fault is. No byte belongs to two children, and recursion ends at the depth limit.
 */
final class NormalForm {
  /** What is wrong with the value of this type, at this position of the source. */
  record Fault(int position, Type type, String cause) {}

  private final Source source;

  NormalForm(Source source) {
    this.source = source;
  }

  @Nullable Fault check(Type type, int start, int end, int depth) {
    if (depth >= Type.MAX_DEPTH) {
      return tooDeep(type, start);
    }
    if (type.fixedSize != 0 && type.fixedSize != end - start) {
      return new Fault(start, type, "has " + (end - start) + " bytes, not " + type.fixedSize);
    }
    return switch (type.code) {
      case 'b' ->
          (source.byteAt(start) & ~1) == 0 ? null : new Fault(start, type, "is neither 0 nor 1");
      case 's', 'o', 'g' -> text(type, start, end);
      case 'm' -> maybe(type, start, end, depth);
      case 'a' ->
          type.children[0].fixedSize != 0
              ? fixedElements(type, start, end, depth)
              : framedElements(type, start, end, depth);
      case '(', '{' -> members(type, start, end, depth);
      case 'v' -> variant(type, start, end, depth);
      default -> null;
    };
  }

  private static Fault tooDeep(Type type, int start) {
    return new Fault(start, type, "nests deeper than " + Type.MAX_DEPTH + " levels");
  }

  private @Nullable Fault text(Type type, int start, int end) {
    if (end == start || source.byteAt(end - 1) != 0) {
      return new Fault(Math.max(start, end - 1), type, "does not end in NUL");
    }
    int invalid = source.firstInvalidText(start, end - 1);
    if (invalid >= 0) {
      return new Fault(
          invalid, type, source.byteAt(invalid) == 0 ? "holds a NUL" : "is not valid UTF-8");
    }
    if (type.code != 's' && !source.spells(start, end - 1, source.text(type.code, start, end))) {
      return new Fault(start, type, type.code == 'o' ? "is no object path" : "is no signature");
    }
    return null;
  }

  private @Nullable Fault maybe(Type type, int start, int end, int depth) {
    Type element = type.children[0];
    if (start == end) {
      return null;
    }
    if (element.fixedSize != 0) {
      return check(element, start, end, depth + 1);
    }
    return source.byteAt(end - 1) == 0
        ? check(element, start, end - 1, depth + 1)
        : new Fault(end - 1, type, "does not end in a zero byte");
  }

  private @Nullable Fault fixedElements(Type type, int start, int end, int depth) {
    Type element = type.children[0];
    int size = element.fixedSize;
    if ((end - start) % size != 0) {
      return new Fault(start, type, "has " + (end - start) + " bytes, no multiple of " + size);
    }
    // Any bits are a number, so the first element speaks for all: it can only be too deep.
    int stop = element.isBasic() && element.code != 'b' && end > start ? start + size : end;
    Fault fault = null;
    for (int at = start; at < stop && fault == null; at += size) {
      fault = check(element, at, at + size, depth + 1);
    }
    return fault;
  }

  private @Nullable Fault framedElements(Type type, int start, int end, int depth) {
    int count = Framing.elementCount(source, start, end);
    int width = OffsetWidth.in(end - start);
    if (count == 0 && end > start) {
      return new Fault(end - width, type, "has a last offset that leads to no valid offset table");
    }
    int table = end - count * width;
    if (count > 0 && OffsetWidth.narrowest(table - start, count) != width) {
      return tooWide(type, table);
    }
    int at = start;
    for (int offset = table; offset < end; offset += width) {
      long from = start + type.align(at - start);
      long to = start + source.littleEndian(offset, width);
      if (from > to || to > table) {
        return misplaced(type, offset);
      }
      Fault fault = padded(type, at, type.children[0], (int) from, (int) to, depth);
      if (fault != null) {
        return fault;
      }
      at = (int) to;
    }
    return null;
  }

  private @Nullable Fault members(Type type, int start, int end, int depth) {
    // GLib takes no bytes at all for a normal tuple of empty arrays, though it writes offsets.
    if (start == end
        && type.offsetCount > 0
        && type.toString().length() > Framing.LONGEST_LENIENT_TYPE) {
      return new Fault(start, type, "has no room for its offsets");
    }
    int width = OffsetWidth.in(end - start);
    int table = end;
    int at = start;
    for (int i = 0; i < type.children.length; i++) {
      Type member = type.children[i];
      long from = start + member.align(at - start);
      long to = member.fixedSize != 0 ? from + member.fixedSize : table;
      boolean framed = member.fixedSize == 0 && i < type.children.length - 1 && width > 0;
      if (framed) {
        table -= width;
        if (table < from) {
          return new Fault(at, type, "has no room for the offset of member " + i);
        }
        to = start + source.littleEndian(table, width);
      }
      if (from > to || to > table) {
        return framed ? misplaced(type, table) : new Fault(at, type, "has no room for member " + i);
      }
      Fault fault = padded(type, at, member, (int) from, (int) to, depth);
      if (fault != null) {
        return fault;
      }
      at = (int) to;
    }
    if (type.fixedSize != 0) {
      return padding(type, at, end);
    }
    if (at != table) {
      return new Fault(at, type, "has unused bytes after its last member");
    }
    return width == 0 || OffsetWidth.narrowest(at - start, type.offsetCount) == width
        ? null
        : tooWide(type, table);
  }

  private static Fault tooWide(Type type, int table) {
    return new Fault(table, type, "has wider offsets than it needs");
  }

  private static Fault misplaced(Type type, int offset) {
    return new Fault(offset, type, "has an offset that is out of order or out of bounds");
  }

  private @Nullable Fault padded(Type container, int gap, Type child, int from, int to, int depth) {
    Fault fault = padding(container, gap, from);
    return fault != null ? fault : check(child, from, to, depth + 1);
  }

  private @Nullable Fault padding(Type container, int from, int to) {
    for (int at = from; at < to; at++) {
      if (source.byteAt(at) != 0) {
        return new Fault(at, container, "has padding that is not zero");
      }
    }
    return null;
  }

  private @Nullable Fault variant(Type type, int start, int end, int depth) {
    int separator = Framing.variantSeparator(source, start, end);
    if (separator < 0) {
      return new Fault(start, type, "has no NUL before its type string");
    }
    Type contents = TypeCache.spelt(source, separator + 1, end);
    if (contents == null) {
      return new Fault(separator + 1, type, "has an invalid type string");
    }
    return Framing.fitsInVariant(depth, contents)
        ? check(contents, start, separator, depth + 1)
        : tooDeep(type, start);
  }
}
