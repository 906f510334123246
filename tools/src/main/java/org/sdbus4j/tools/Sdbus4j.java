package org.sdbus4j.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The root of the command. Whatever a verb throws becomes one line and exit code 1. */
@Command(
    name = "sdbus4j",
    description = "Inspect and call D-Bus services, convert GVariant data, and run a bus.",
    subcommands = {
      CommandLine.HelpCommand.class,
    })
public final class Sdbus4j {
  private final Streams streams;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  private Sdbus4j(Streams streams) {
    this.streams = streams;
  }

  /** Runs the command and exits. */
  public static void main(String[] arguments) {
    System.exit(
        run(
            System.in,
            new FileOutputStream(FileDescriptor.out),
            new FileOutputStream(FileDescriptor.err),
            arguments));
  }

  /** Runs the command on the given streams and returns its exit code. */
  public static int run(InputStream in, OutputStream out, OutputStream err, String... arguments) {
    Streams streams = new Streams(in, out, writer(err), false);
    CommandLine root =
        new CommandLine(new Sdbus4j(streams))
            .setOut(writer(out))
            .setErr(streams.err())
            .setExpandAtFiles(false)
            .setParameterExceptionHandler((e, given) -> fail(streams, e))
            .setExecutionExceptionHandler((e, command, parsed) -> fail(streams, e));
    int code = root.execute(arguments);
    root.getOut().flush();
    return code;
  }

  Streams streams() {
    return streams;
  }

  private static int fail(Streams streams, Exception e) {
    streams.report(e.getMessage() == null ? e.toString() : e.getMessage());
    return 1;
  }

  private static PrintWriter writer(OutputStream stream) {
    return new PrintWriter(new OutputStreamWriter(stream, UTF_8), true);
  }
}
