package org.sdbus4j.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;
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
    subcommands = {GvariantCommand.Encode.class, GvariantCommand.Decode.class})
final class GvariantCommand {
  enum Endian {
    LITTLE,
    BIG
  }

  @Command(footerHeading = "%nExamples:%n", abbreviateSynopsis = true)
  abstract static class Conversion implements Runnable {
    @SuppressWarnings("NullAway.Init") // picocli sets it.
    @Spec
    CommandSpec spec;

    @Option(
        names = "--byte-order",
        paramLabel = "ORDER",
        description = "little (the default) or big.")
    Endian endian = Endian.LITTLE;

    @Option(
        names = {"-x", "--hex"},
        description = "The bytes are hexadecimal text, not raw.")
    boolean hex;

    @Option(
        names = {"-o", "--output"},
        paramLabel = "FILE",
        description = "Write to this file, not to the standard output.")
    @Nullable Path output;

    final ByteOrder order() {
      return endian == Endian.BIG ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
    }

    final byte[] read(String file) {
      try {
        return file.equals("-")
            ? Streams.of(spec).in().readAllBytes()
            : Files.readAllBytes(Path.of(file));
      } catch (IOException e) {
        throw failure("Cannot read " + file, e);
      }
    }

    final void write(byte[] bytes) {
      if (output == null) {
        Streams.of(spec).write(bytes);
        return;
      }
      try {
        Files.write(output, bytes);
      } catch (IOException e) {
        throw failure("Cannot write " + output, e);
      }
    }

    private static CommandFailure failure(String action, IOException e) {
      // The message of these two is just the file's name.
      String reason =
          e instanceof NoSuchFileException
              ? "No such file or directory"
              : e instanceof AccessDeniedException ? "Permission denied" : e.getMessage();
      return new CommandFailure(action + ": " + reason, e);
    }
  }

  @Command(
      name = "encode",
      description = "Turn GLib's text format into bytes.",
      footer = {
        "  sdbus4j gvariant encode --hex \"{'volume': <0.5>}\"",
        "  sdbus4j gvariant encode -t 'a(us)' -i table.txt -o table.bin"
      })
  static final class Encode extends Conversion {
    @Option(
        names = {"-t", "--type"},
        paramLabel = "TYPE",
        description = "The value's type (default: inferred from the text).")
    @Nullable String type;

    @Option(
        names = {"-i", "--input"},
        paramLabel = "FILE",
        description = "Read the text from this file.")
    @Nullable String input;

    @Parameters(
        arity = "0..1",
        paramLabel = "TEXT",
        description = "The value (default: the standard input).")
    @Nullable String text;

    @Override
    public void run() {
      if (text != null && input != null) {
        throw new CommandFailure("Give either TEXT or --input, not both.");
      }
      if (!hex && output == null && Streams.of(spec).terminal()) {
        throw new CommandFailure("The output is binary: use --hex or --output, or redirect it.");
      }
      String source =
          text != null
              ? text
              : ProcessArguments.strictUtf8(read(input == null ? "-" : input), "The input");
      Variant value = type == null ? Variant.parse(source) : Variant.parse(Type.of(type), source);
      byte[] bytes = value.toBytes(order());
      write(hex ? (HexFormat.of().formatHex(bytes) + "\n").getBytes(UTF_8) : bytes);
    }
  }

  @Command(
      name = "decode",
      description = "Turn bytes into GLib's text format.",
      footer = {
        "  sdbus4j gvariant decode -t 'a(us)' --strict table.bin",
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
        names = "--strict",
        description =
            "Fail unless the bytes are in normal form. Otherwise damaged parts read as zero or empty, as in GLib.")
    boolean strict;

    @Option(names = "--plain", description = "Leave out the type annotations.")
    boolean plain;

    @Parameters(
        arity = "0..1",
        paramLabel = "FILE",
        description = "The file with the bytes (default: the standard input).")
    String input = "-";

    @Override
    public void run() {
      Type valueType = Type.of(type);
      byte[] bytes = hex ? fromHex(read(input)) : read(input);
      Variant value = Variant.fromBytes(valueType, ByteBuffer.wrap(bytes), order());
      if (strict) {
        value = value.requireNormal();
      }
      write(((plain ? value.toPlainString() : value.toString()) + "\n").getBytes(UTF_8));
    }

    private static byte[] fromHex(byte[] text) {
      try {
        return HexFormat.of().parseHex(new String(text, UTF_8).replaceAll("\\s", ""));
      } catch (IllegalArgumentException e) {
        throw new CommandFailure(
            "The input is not pairs of hexadecimal digits: " + e.getMessage(), e);
      }
    }
  }
}
