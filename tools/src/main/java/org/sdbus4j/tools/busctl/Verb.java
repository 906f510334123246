package org.sdbus4j.tools.busctl;

import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.Supplier;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.tools.CommandFailure;
import org.sdbus4j.tools.ConnectionOptions;
import org.sdbus4j.tools.Streams;
import org.sdbus4j.tools.introspection.IntrospectionException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** What busctl's verbs share: the options, the streams, and the wording of a failure. */
@Command(abbreviateSynopsis = true, footerHeading = "%nExamples:%n")
abstract class Verb implements Callable<Integer> {
  static final String PROPERTIES = "org.freedesktop.DBus.Properties";

  @Mixin ConnectionOptions connection = new ConnectionOptions();
  @Mixin Options options = new Options();

  @SuppressWarnings("NullAway.Init") // picocli sets it.
  @Spec
  CommandSpec spec;

  final Streams streams() {
    return Streams.of(spec);
  }

  final boolean wantsJson() {
    return options.json != Options.Json.OFF;
  }

  final JsonText newJson() {
    return new JsonText(
        options.json == Options.Json.PRETTY
            || (options.json == Options.Json.AUTO && streams().terminal()));
  }

  /** Whether process ids mean something in this machine's {@code /proc}, and may be looked up. */
  final boolean readsProc(Bus bus) {
    return options.augment
        && !bus.address().matches("(.*;)?(nonce-tcp|tcp|unixexec|x-machine-\\w+):.*");
  }

  /** Runs a step, and puts {@code failure} before the message of its error. */
  static <T> T attempt(String failure, Supplier<T> step) {
    try {
      return step.get();
    } catch (BusException | ValueException | IntrospectionException e) {
      throw new CommandFailure(failure + ": " + e.getMessage(), e);
    }
  }

  static String requirePath(String path) {
    if (!ObjectPath.isValid(path)) {
      throw new CommandFailure("Invalid object path: " + path);
    }
    return path;
  }

  /** Asks an object for its XML, and converts that. */
  static <T> T introspect(Bus bus, String service, String path, Function<String, T> convert) {
    return attempt(
        "Failed to introspect object " + path + " of service " + service,
        () ->
            convert.apply(
                bus.call(service, path, "org.freedesktop.DBus.Introspectable", "Introspect")
                    .reader()
                    .readString()));
  }
}
