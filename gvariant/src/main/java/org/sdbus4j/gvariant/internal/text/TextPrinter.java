package org.sdbus4j.gvariant.internal.text;

import java.util.HexFormat;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueReader;

/** Prints the values of a reader exactly as {@code g_variant_print} does. */
public final class TextPrinter {
  private final ValueReader reader;
  private final StringBuilder out = new StringBuilder();

  private TextPrinter(ValueReader reader) {
    this.reader = reader;
  }

  /** The text of the reader's next value; with annotations, it has enough to infer the type. */
  public static String print(ValueReader reader, boolean annotate) {
    TextPrinter printer = new TextPrinter(reader);
    printer.value(annotate);
    return printer.out.toString();
  }

  private void value(boolean annotate) {
    Type type = reader.nextType();
    switch (type.code()) {
      case 'a' -> array(type, annotate);
      case 'm' -> {
        declare(type, annotate);
        maybe(0);
      }
      case '(' -> tuple(type, annotate);
      case '{' -> {
        out.append('{');
        entry(", ", annotate);
        out.append('}');
      }
      case 'v' -> {
        reader.enterVariant();
        out.append('<');
        value(true);
        out.append('>');
        reader.exitContainer();
      }
      default -> basic(type.code(), annotate);
    }
  }

  private void basic(char code, boolean annotate) {
    if (annotate && "bids".indexOf(code) < 0) {
      out.append(Keywords.of(code)).append(' ');
    }
    switch (code) {
      case 'b' -> out.append(reader.readBoolean());
      case 'y' -> hex(reader.readByte());
      case 'n' -> out.append(reader.readShort());
      case 'q' -> out.append(reader.readUnsignedShort());
      case 'i' -> out.append(reader.readInt());
      case 'u' -> out.append(reader.readUnsignedInt());
      case 'x' -> out.append(reader.readLong());
      case 't' -> out.append(Long.toUnsignedString(reader.readUnsignedLong()));
      case 'h' -> out.append(reader.readHandle());
      case 'd' -> out.append(Numerals.print(reader.readDouble()));
      case 'o' -> out.append('\'').append(reader.readObjectPath()).append('\'');
      case 'g' -> out.append('\'').append(reader.readSignature()).append('\'');
      default -> Quoting.printString(reader.readString(), out);
    }
  }

  /** A "just" is only needed to tell at which level a nothing stands. */
  private void maybe(int justs) {
    reader.enterMaybe();
    if (!reader.hasNext()) {
      out.append("just ".repeat(justs)).append("nothing");
    } else if (reader.nextType().code() == 'm') {
      maybe(justs + 1);
    } else {
      value(false);
    }
    reader.exitContainer();
  }

  private void array(Type type, boolean annotate) {
    if (type.element().code() == 'y') {
      bytes(type, reader.readBytes(), annotate);
      return;
    }
    boolean dictionary = type.element().code() == '{';
    reader.enterArray();
    declare(type, annotate && !reader.hasNext());
    out.append(dictionary ? '{' : '[');
    for (boolean first = true; reader.hasNext(); first = false) {
      out.append(first ? "" : ", ");
      if (dictionary) {
        entry(": ", annotate && first);
      } else {
        value(annotate && first);
      }
    }
    out.append(dictionary ? '}' : ']');
    reader.exitContainer();
  }

  private void bytes(Type type, byte[] bytes, boolean annotate) {
    if (Quoting.isBytestring(bytes)) {
      Quoting.printBytestring(bytes, out);
      return;
    }
    declare(type, annotate && bytes.length == 0);
    out.append('[');
    for (int i = 0; i < bytes.length; i++) {
      out.append(i > 0 ? ", " : annotate ? "byte " : "");
      hex(bytes[i]);
    }
    out.append(']');
  }

  private void tuple(Type type, boolean annotate) {
    reader.enterTuple();
    out.append('(');
    for (int i = 0; i < type.members().size(); i++) {
      out.append(i == 0 ? "" : ", ");
      value(annotate);
    }
    out.append(type.members().size() == 1 ? ",)" : ")");
    reader.exitContainer();
  }

  private void entry(String separator, boolean annotate) {
    reader.enterEntry();
    value(annotate);
    out.append(separator);
    value(annotate);
    reader.exitContainer();
  }

  private void declare(Type type, boolean annotate) {
    if (annotate) {
      out.append('@').append(type).append(' ');
    }
  }

  private void hex(byte value) {
    HexFormat.of().toHexDigits(out.append("0x"), value);
  }
}
