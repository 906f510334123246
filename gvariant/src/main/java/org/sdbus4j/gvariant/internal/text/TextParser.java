package org.sdbus4j.gvariant.internal.text;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.Variant;

/**
 * Reads GLib's text format as {@code g_variant_parse} does, in time linear in the text.
 *
 * <p>Every refusal is a {@link ValueException} that starts with the position in the text.
 */
public final class TextParser {
  private final String text;
  private final ValueWriter writer;

  /** Where the value that is being written begins. */
  private int position;

  private TextParser(String text, ValueWriter writer) {
    this.text = text;
    this.writer = writer;
  }

  /** The value of a text, of the given type or else of the one that the text implies. */
  public static Variant parse(@Nullable Type type, String text) {
    SyntaxNode root = Syntax.parse(text);
    Type known = type != null ? type : Shape.infer(root, text);
    return Variant.build(known, writer -> new TextParser(text, writer).writeAll(root, known));
  }

  private void writeAll(SyntaxNode root, Type type) {
    try {
      write(root, type);
    } catch (ValueException e) {
      throw SyntaxNode.positioned(position, e);
    }
  }

  private void write(SyntaxNode node, Type type) {
    position = node.start();
    SyntaxNode.Kind kind = node.kind();
    if (kind == SyntaxNode.Kind.DECLARATION) {
      // A declaration only guides inference: GLib reads the value as the type that came of it.
      write(node.child(0), type);
    } else if (type.code() == 'm') {
      writer.openMaybe();
      writeEach(kind == SyntaxNode.Kind.MAYBE ? node.children() : List.of(node), type.element());
    } else if (!canBe(node, type)) {
      throw node.isNot("a value of type " + type, text);
    } else {
      writeMatching(node, type);
    }
  }

  private static boolean canBe(SyntaxNode node, Type type) {
    char code = type.code();
    return switch (node.kind()) {
      case BOOLEAN -> code == 'b';
      case NUMBER -> "ynqiuxthd".indexOf(code) >= 0;
      case STRING -> "sog".indexOf(code) >= 0;
      case BYTESTRING -> code == 'a' && type.element().code() == 'y';
      case ARRAY -> code == 'a';
      case DICTIONARY -> code == 'a' && type.element().code() == '{';
      case ENTRY -> code == '{';
      case TUPLE -> code == '(' && type.members().size() == node.children().size();
      case VARIANT -> code == 'v';
      case MAYBE, DECLARATION -> false;
    };
  }

  private void writeMatching(SyntaxNode node, Type type) {
    switch (type.code()) {
      case 'b' -> writer.writeBoolean(text.charAt(node.start()) == 't');
      case 'd' -> writer.writeDouble(Numerals.parseDouble(node.in(text), node.start()));
      case 's' -> writer.writeString(Quoting.parseString(text, node));
      case 'o' -> writer.writeObjectPath(ObjectPath.of(Quoting.parseString(text, node)));
      case 'g' -> writer.writeSignature(Signature.of(Quoting.parseString(text, node)));
      case 'v' -> {
        Type contents = Shape.infer(node.child(0), text);
        writer.openVariant(contents);
        writeEach(node.children(), contents);
      }
      case 'a' -> {
        if (node.kind() == SyntaxNode.Kind.BYTESTRING) {
          writer.writeBytes(Quoting.parseBytestring(text, node));
        } else {
          writer.openArray();
          writeEach(node.children(), type.element());
        }
      }
      case '(', '{' -> writeMembers(node, type);
      default -> {
        long value = Numerals.parseInteger(node.in(text), node.start(), type.code());
        Codec.dynamic(type).write(writer, value);
      }
    }
  }

  private void writeEach(List<SyntaxNode> nodes, Type type) {
    for (SyntaxNode node : nodes) {
      write(node, type);
    }
    writer.closeContainer();
  }

  private void writeMembers(SyntaxNode node, Type type) {
    if (type.code() == '(') {
      writer.openTuple();
    } else {
      writer.openEntry();
    }
    for (int i = 0; i < type.members().size(); i++) {
      write(node.child(i), type.members().get(i));
    }
    writer.closeContainer();
  }
}
