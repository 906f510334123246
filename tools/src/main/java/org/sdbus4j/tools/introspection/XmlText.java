package org.sdbus4j.tools.introspection;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.charset.Charset;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.sdbus4j.tools.FileText;

/**
 * Turns a document's bytes into text, never by a guess.
 *
 * <p>A byte-order mark outranks the declaration, which editors and shells leave as it was.
 */
final class XmlText {
  private static final Pattern ENCODING =
      Pattern.compile("\\s*<\\?xml[^>]*\\sencoding\\s*=\\s*[\"']([^\"']*)");
  private static final Pattern LATE_DECLARATION = Pattern.compile("(\\s+)(<\\?xml\\s[^>]*>)");

  private XmlText() {}

  static String decode(byte[] bytes, String source) {
    Charset charset = FileText.wideCharset(bytes).orElseGet(() -> declaredCharset(bytes, source));
    return FileText.decode(
        bytes,
        charset,
        line ->
            new IntrospectionException(
                source,
                line,
                "this is not "
                    + charset
                    + " text. Save the file as UTF-8, or name its encoding in its first line, as in <?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>"));
  }

  /** Puts the declaration first, where a parser wants it, and keeps every element on its line. */
  static String withoutLead(String xml) {
    String text = xml.startsWith("\uFEFF") ? xml.substring(1) : xml;
    Matcher late = LATE_DECLARATION.matcher(text);
    return late.lookingAt() ? late.group(2) + late.group(1) + text.substring(late.end()) : text;
  }

  private static Charset declaredCharset(byte[] bytes, String source) {
    String head = new String(bytes, 0, Math.min(bytes.length, 256), ISO_8859_1);
    Matcher declared = ENCODING.matcher(head);
    if (!declared.lookingAt()) {
      return UTF_8;
    }
    try {
      Charset charset = Charset.forName(declared.group(1));
      // The declaration was just read as single bytes, so it cannot be right about wider ones.
      return charset.name().startsWith("UTF-") ? UTF_8 : charset;
    } catch (IllegalArgumentException e) {
      throw new IntrospectionException(
          source, 1, "the encoding '" + declared.group(1) + "' is unknown. Save the file as UTF-8");
    }
  }
}
