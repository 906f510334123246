package org.sdbus4j.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Converts between GVariant's text and its bytes. Nothing is written unless the input is good. */
@Command(
    name = "gvariant",
    description = "Convert between GVariant text and bytes.",
    customSynopsis = "sdbus4j gvariant VERB [OPTIONS] [FILE]",
    commandListHeading = "%nVerbs:%n",
    subcommands = {GvariantCommand.Encode.class, GvariantCommand.Decode.class})
final class GvariantCommand {
  private static final Pattern POSITION = Pattern.compile("at position (\\d+)");

  @Command(footerHeading = "%nExamples:%n", abbreviateSynopsis = true)
  abstract static class Conversion implements Runnable {
    @SuppressWarnings("NullAway.Init") // picocli sets it.
    @Spec
    CommandSpec spec;

    @Parameters(
        arity = "0..1",
        paramLabel = "FILE",
        description = "The input (default: -, the standard input).")
    Path input = Path.of("-");

    ByteOrder order = ByteOrder.LITTLE_ENDIAN;

    @Option(
        names = {"-x", "--hex"},
        description = "The bytes are hexadecimal text, not raw.")
    boolean hex;

    @Option(
        names = {"-o", "--output"},
        paramLabel = "FILE",
        description = "The output (default: -, the standard output).")
    Path output = Path.of("-");

    @Option(
        names = "--byte-order",
        paramLabel = "ORDER",
        description = "little (the default) or big.")
    final void byteOrder(@Nullable String name) {
      order =
          switch (name == null ? "little" : name) {
            case "little" -> ByteOrder.LITTLE_ENDIAN;
            case "big" -> ByteOrder.BIG_ENDIAN;
            default ->
                throw new CommandFailure("--byte-order takes little or big, not '" + name + "'.");
          };
    }

    final String source() {
      return Streams.isStandard(input) ? Streams.INPUT_NAME : input.toString();
    }

    final byte[] read() {
      try {
        return Streams.isStandard(input)
            ? Streams.of(spec).in().readAllBytes()
            : Files.readAllBytes(input);
      } catch (IOException e) {
        throw CommandFailure.ofFile(source(), e);
      }
    }

    final String readText() {
      byte[] bytes = read();
      Charset charset = FileText.wideCharset(bytes).orElse(UTF_8);
      return FileText.decode(
          bytes,
          charset,
          line ->
              new CommandFailure(
                  source() + ":" + line + ": this is not " + charset + " text. Save it as UTF-8"));
    }

    final void write(byte[] bytes) {
      if (Streams.isStandard(output)) {
        Streams.of(spec).write(bytes);
        return;
      }
      try {
        Files.write(output, bytes);
      } catch (IOException e) {
        throw CommandFailure.ofFile(output.toString(), e);
      }
    }
  }

  @Command(
      name = "encode",
      description = "Turn GLib's text format into bytes.",
      footer = {
        "  echo \"{'volume': <0.5>}\" | sdbus4j gvariant encode --hex",
        "  sdbus4j gvariant encode -t 'a(us)' -o table.bin table.txt"
      })
  static final class Encode extends Conversion {
    @Option(
        names = {"-t", "--type"},
        paramLabel = "TYPE",
        description = "The value's type (default: inferred from the text).")
    @Nullable String type;

    @Override
    public void run() {
      if (!hex && Streams.isStandard(output) && Streams.of(spec).terminal()) {
        throw new CommandFailure("The output is binary: use --hex or --output, or redirect it.");
      }
      byte[] bytes = parse(type == null ? null : Type.of(type), readText()).toBytes(order);
      write(hex ? (HexFormat.of().formatHex(bytes) + "\n").getBytes(UTF_8) : bytes);
    }

    private Variant parse(@Nullable Type valueType, String text) {
      try {
        return valueType == null ? Variant.parse(text) : Variant.parse(valueType, text);
      } catch (ValueException e) {
        Matcher at = POSITION.matcher(String.valueOf(e.getMessage()));
        String line =
            at.lookingAt() ? ":" + FileText.lineAt(text, Integer.parseInt(at.group(1))) : "";
        throw new CommandFailure(source() + line + ": " + e.getMessage(), e);
      }
    }
  }

  @Command(
      name = "decode",
      description = "Turn bytes into GLib's text format.",
      footer = {
        "  sdbus4j gvariant decode -t 'a(us)' table.bin",
        "  echo 2a000000 | sdbus4j gvariant decode -t u --hex"
      })
  static final class Decode extends Conversion {
    @Option(
        names = {"-t", "--type"},
        required = true,
        paramLabel = "TYPE",
        description = "The value's type, which the bytes do not tell. Required.")
    String type = "";

    @Option(
        names = "--lenient",
        description =
            "Take bytes that are not in normal form. Damaged parts read as zero or empty, as in GLib.")
    boolean lenient;

    @Option(names = "--plain", description = "Leave out the type annotations.")
    boolean plain;

    @Override
    public void run() {
      Type valueType = Type.of(type);
      Variant value =
          Variant.fromBytes(valueType, ByteBuffer.wrap(hex ? readHex() : read()), order);
      if (!lenient) {
        requireNormal(value);
      }
      write(((plain ? value.toPlainString() : value.toString()) + "\n").getBytes(UTF_8));
    }

    private void requireNormal(Variant value) {
      try {
        value.requireNormal();
      } catch (ValueException e) {
        throw new CommandFailure(
            source()
                + ": "
                + e.getMessage()
                + ". Check --type and --hex, or read it anyway with --lenient",
            e);
      }
    }

    private byte[] readHex() {
      try {
        return HexFormat.of().parseHex(readText().replaceAll("\\s", ""));
      } catch (IllegalArgumentException e) {
        throw new CommandFailure(
            source() + ": this is not pairs of hexadecimal digits: " + e.getMessage(), e);
      }
    }
  }
}
