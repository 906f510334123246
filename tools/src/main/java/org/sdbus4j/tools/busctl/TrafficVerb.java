package org.sdbus4j.tools.busctl;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.tools.CommandFailure;
import org.sdbus4j.tools.Streams;
import picocli.CommandLine.Parameters;
import reactor.core.Disposable;

/** A verb that writes out the bus's traffic until the bus, the output or its thread ends. */
abstract class TrafficVerb extends Verb {
  @Parameters(
      paramLabel = "SERVICE",
      description = "Take messages from or to these names (default: all, unless --match is given).")
  List<String> services = new ArrayList<>();

  /** Runs {@code begin} once the monitor is in place, and then {@code each} for every message. */
  final int follow(Runnable begin, Consumer<Message> each) throws InterruptedException {
    List<MatchRule> rules = new ArrayList<>();
    for (String service : services) {
      rules.add(MatchRule.all().withSender(service));
      rules.add(MatchRule.all().withDestination(service));
    }
    options.matches.forEach(rule -> rules.add(MatchRule.parse(rule)));

    BlockingQueue<Throwable> end = new LinkedBlockingQueue<>();
    CompletableFuture<Boolean> begun = new CompletableFuture<>();
    Disposable monitor =
        connection
            .builder()
            .monitor(rules.toArray(MatchRule[]::new))
            .subscribe(
                message -> {
                  try {
                    if (begun.join()) {
                      each.accept(message);
                    }
                  } finally {
                    message.descriptors().forEach(UnixFd::close);
                  }
                },
                end::add);
    try {
      Throwable refusal = end.peek();
      if (refusal != null) {
        throw new CommandFailure("Failed to monitor the bus: " + refusal.getMessage(), refusal);
      }
      begin.run();
      begun.complete(true);
      streams().report("Monitoring bus message stream.");
      return ended(end.take());
    } finally {
      begun.complete(false);
      monitor.dispose();
    }
  }

  private int ended(Throwable cause) {
    if (cause instanceof Streams.OutputFailure failure) {
      throw failure;
    }
    if (cause instanceof BusException loss && loss.errno() == Errno.ECONNRESET) {
      streams().report("Connection terminated, exiting.");
      return 0;
    }
    throw new CommandFailure("The monitor failed: " + cause.getMessage(), cause);
  }
}
