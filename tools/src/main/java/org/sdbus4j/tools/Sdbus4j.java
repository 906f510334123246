package org.sdbus4j.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.tools.busctl.Call;
import org.sdbus4j.tools.busctl.Capture;
import org.sdbus4j.tools.busctl.Emit;
import org.sdbus4j.tools.busctl.GetProperty;
import org.sdbus4j.tools.busctl.Introspect;
import org.sdbus4j.tools.busctl.ListNames;
import org.sdbus4j.tools.busctl.Monitor;
import org.sdbus4j.tools.busctl.SetProperty;
import org.sdbus4j.tools.busctl.Status;
import org.sdbus4j.tools.busctl.Tree;
import org.sdbus4j.tools.generate.GenerateCommand;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;

/** The root of the command. Whatever a verb throws becomes one line and exit code 1. */
@Command(
    name = "sdbus4j",
    description = "Call D-Bus services, generate Java for them, convert GVariant, and run a bus.",
    customSynopsis = "sdbus4j [OPTIONS] VERB [ARGUMENTS]",
    commandListHeading = "%nVerbs:%n",
    footer = {
      "",
      "The verbs from list to capture take busctl's arguments and options, before or",
      "after the verb. They use the system bus, unless --user, --address, -H or -M",
      "names another. 'sdbus4j VERB --help' has all of a verb's options.",
      "",
      "Examples:",
      "  sdbus4j --user tree org.example.App",
      "  sdbus4j --user call org.example.App /app org.example.Counter1 Add i 5",
      "  sdbus4j serve -- ./run-tests"
    })
public final class Sdbus4j {
  /** What a shell reports for a program that SIGPIPE ended. */
  private static final int READER_LEFT = 141;

  /** The verb that runs if none is given. Its options are those that may come before a verb. */
  private static final String USUAL_VERB = "list";

  private static final List<Class<?>> VERBS =
      List.of(
          ListNames.class,
          Status.class,
          Tree.class,
          Introspect.class,
          Call.class,
          Emit.class,
          GetProperty.class,
          SetProperty.class,
          Monitor.class,
          Capture.class,
          GvariantCommand.class,
          Serve.class,
          GenerateCommand.class,
          Completion.class);

  private final Streams streams;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(names = "--version", versionHelp = true, description = "Show the version.")
  boolean version;

  private Sdbus4j(Streams streams) {
    this.streams = streams;
  }

  /** Runs the command and exits. */
  public static void main(String[] arguments) {
    // No option needs these converters, which picocli would look up by reflection for each command.
    System.setProperty("picocli.converters.excludes", "java\\.(sql|time|nio)\\..*");
    Streams streams =
        new Streams(
            System.in,
            new FileOutputStream(FileDescriptor.out),
            writer(new FileOutputStream(FileDescriptor.err)),
            standardOutput());
    int code;
    try {
      code = run(streams, ProcessArguments.recover(arguments));
    } catch (CommandFailure e) {
      code = fail(streams, e);
    } catch (OutOfMemoryError e) {
      streams.report("Out of memory. Give Java more, as with SDBUS4J_JAVA_OPTS=-Xmx4g.");
      code = 1;
    }
    System.exit(code);
  }

  /** Runs the command on the given streams, as in a pipeline, and returns its exit code. */
  public static int run(InputStream in, OutputStream out, OutputStream err, String... arguments) {
    return run(new Streams(in, out, writer(err), Streams.Sink.PIPE), arguments);
  }

  static int run(Streams streams, String... arguments) {
    CommandLine root = new CommandLine(new Sdbus4j(streams));
    String[] words = verbFirst(root.getCommandSpec(), arguments);
    int code = complete(root, verbsFor(words[0]), streams).execute(words);
    root.getOut().flush();
    return code;
  }

  /** The command with all of its verbs. */
  static CommandLine commandLine(Streams streams) {
    return complete(new CommandLine(new Sdbus4j(streams)), VERBS, streams);
  }

  Streams streams() {
    return streams;
  }

  /** Reading a verb's declaration is slow, so only help and completion get those of the others. */
  private static List<Class<?>> verbsFor(String firstWord) {
    for (Class<?> verb : VERBS) {
      if (verb != Completion.class && verb.getAnnotation(Command.class).name().equals(firstWord)) {
        return List.of(verb);
      }
    }
    return VERBS;
  }

  private static CommandLine complete(CommandLine root, List<Class<?>> verbs, Streams streams) {
    for (Class<?> verb : verbs) {
      CommandLine declared = new CommandLine(verb);
      root.addSubcommand(declared.setStopAtPositional(verb == Serve.class));
    }
    String built = Sdbus4j.class.getPackage().getImplementationVersion();
    root.getCommandSpec().version("sdbus4j " + (built == null ? "(not packaged)" : built));
    // Each setting reaches only the verbs that are there already.
    return root.setOut(writer(streams.out()))
        .setErr(streams.err())
        .setExpandAtFiles(false)
        .setOverwrittenOptionsAllowed(true)
        .registerConverter(Path.class, ProcessArguments::path)
        .setParameterExceptionHandler((e, given) -> misused(streams, e))
        .setExecutionExceptionHandler((e, command, parsed) -> fail(streams, e));
  }

  /** Moves the verb in front of the options before it, so that only verbs need declare options. */
  private static String[] verbFirst(CommandSpec root, String[] arguments) {
    List<String> words = new ArrayList<>(List.of(arguments));
    CommandSpec usual = null;
    int at = 0;
    while (at < words.size() && words.get(at).startsWith("-")) {
      String word = words.get(at);
      if (root.optionsMap().containsKey(word)) {
        return new String[] {word};
      }
      if (usual == null) {
        usual = CommandSpec.forAnnotatedObject(ListNames.class);
      }
      at += valueFollows(usual, word) ? 2 : 1;
    }
    words.add(0, at < words.size() ? words.remove(at) : USUAL_VERB);
    return words.toArray(String[]::new);
  }

  /** Whether the next word belongs to this option, or to the last of a cluster such as -qH. */
  private static boolean valueFollows(CommandSpec verb, String word) {
    if (word.startsWith("--")) {
      return takesValue(verb.optionsMap().get(word));
    }
    for (int i = 1; i < word.length(); i++) {
      if (takesValue(verb.findOption(word.charAt(i)))) {
        return i == word.length() - 1;
      }
    }
    return false;
  }

  private static boolean takesValue(@Nullable OptionSpec option) {
    return option != null && option.arity().min() > 0;
  }

  private static int misused(Streams streams, ParameterException e) {
    if (e.getCause() instanceof CommandFailure failure) {
      return fail(streams, failure);
    }
    CommandSpec command = e.getCommandLine().getCommandSpec();
    String problem =
        command.parent() == null && e instanceof CommandLine.UnmatchedArgumentException unknown
            ? "Unknown command verb " + unknown.getUnmatched().get(0)
            : e.getMessage();
    streams.report(problem + ". See '" + command.qualifiedName() + " --help'.");
    return 1;
  }

  private static int fail(Streams streams, Exception e) {
    if (!(e instanceof Streams.OutputFailure)) {
      streams.report(e.getMessage() == null ? e.toString() : e.getMessage());
    } else if (streams.sink() == Streams.Sink.PIPE) {
      return READER_LEFT;
    } else {
      streams.report("Cannot write the output: " + e.getMessage());
    }
    return 1;
  }

  /** {@link System#console} would not do: it also asks about the input. */
  private static Streams.Sink standardOutput() {
    try {
      String target = Files.readSymbolicLink(Path.of("/proc/self/fd/1")).toString();
      if (target.startsWith("/dev/pts/")
          || target.startsWith("/dev/tty")
          || target.equals("/dev/console")) {
        return Streams.Sink.TERMINAL;
      }
      return target.startsWith("/") ? Streams.Sink.FILE : Streams.Sink.PIPE;
    } catch (IOException noProc) {
      return Streams.Sink.FILE;
    }
  }

  private static PrintWriter writer(OutputStream stream) {
    return new PrintWriter(new OutputStreamWriter(stream, UTF_8), true);
  }
}
