package org.sdbus4j.tools.busctl;

import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueReader;

/** One JSON document, laid out to the byte as busctl lays it out, which no JSON library does. */
final class JsonText {
  private final StringBuilder text = new StringBuilder();
  private final boolean pretty;
  private int depth;
  private boolean empty = true;
  private boolean afterName;

  JsonText(boolean pretty) {
    this.pretty = pretty;
  }

  void open(char bracket) {
    literal(String.valueOf(bracket));
    depth++;
    empty = true;
  }

  void close(char bracket) {
    depth--;
    if (!empty) {
      breakLine();
    }
    text.append(bracket);
    empty = false;
  }

  void name(String name) {
    string(name);
    text.append(pretty ? " : " : ":");
    afterName = true;
  }

  /** Adds a member that is a string, a number or null. */
  void member(String name, @Nullable Object value) {
    name(name);
    if (value instanceof String string) {
      string(string);
    } else {
      literal(String.valueOf(value));
    }
  }

  /** Adds a message's signature and arguments. */
  void arguments(Message message) {
    openTyped(message.signature());
    elements(message.reader());
    close('}');
  }

  /** Adds the reader's next value. */
  void value(ValueReader reader) {
    Type type = reader.nextType();
    if (type.code() == 'd') {
      double number = reader.readDouble();
      literal(Double.isFinite(number) ? CNumbers.scientific(number) : "null");
    } else if (type.code() == 'h') {
      reader.skip();
      literal("null");
    } else if (ValueText.isText(type)) {
      string(ValueText.basic(reader));
    } else if (type.isBasic()) {
      literal(ValueText.basic(reader));
    } else {
      String contents = ValueText.enter(reader);
      if (type.code() == 'v') {
        openTyped(contents);
        value(reader);
        close('}');
      } else if (type.code() == 'a' && type.element().code() == '{') {
        entries(reader);
      } else {
        elements(reader);
      }
      reader.exitContainer();
    }
  }

  /** The document and its line end. */
  String finish() {
    return text + "\n";
  }

  private void openTyped(String signature) {
    open('{');
    member("type", signature);
    name("data");
  }

  private void elements(ValueReader reader) {
    open('[');
    while (reader.hasNext()) {
      value(reader);
    }
    close(']');
  }

  private void entries(ValueReader reader) {
    open('{');
    while (reader.hasNext()) {
      reader.enterEntry();
      name(
          reader.nextType().code() == 'd'
              ? Double.toString(reader.readDouble())
              : ValueText.basic(reader));
      value(reader);
      reader.exitContainer();
    }
    close('}');
  }

  private void string(String value) {
    literal("\"");
    for (int i = 0; i < value.length(); i++) {
      char c = value.charAt(i);
      int named = "\"\\\b\f\n\r\t".indexOf(c);
      if (named >= 0) {
        text.append('\\').append("\"\\bfnrt".charAt(named));
      } else if (c < ' ') {
        text.append("\\u").append(HexFormat.of().toHexDigits(c));
      } else {
        text.append(c);
      }
    }
    text.append('"');
  }

  private void literal(String token) {
    if (!afterName && depth > 0) {
      text.append(empty ? "" : ",");
      breakLine();
    }
    text.append(token);
    afterName = false;
    empty = false;
  }

  private void breakLine() {
    if (pretty) {
      text.append('\n').append("\t".repeat(depth));
    }
  }
}
