package org.sdbus4j.daemon;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;

/**
 * One question to polkit: may the sender of this call do this action?
 *
 * <p>The verdict is true only after polkit's yes. It fails only with
 * InteractiveAuthorizationRequired, so polkit's own errors never reach the caller.
 */
final class PolkitCheck {
  private static final String SERVICE = "org.freedesktop.PolicyKit1";
  private static final String RESULT = "(bba{ss})";
  private static final int ALLOW_USER_INTERACTION = 1;
  private static final Duration PROMPT_TIMEOUT = Duration.ofMinutes(5);
  private static final AtomicLong IDS = new AtomicLong();

  private final IncomingCall call;
  private final Bus bus;
  private final String action;
  private final PolkitWarnings warnings;
  private final boolean interactive;
  private final String cancellationId = "sdbus4j-" + IDS.incrementAndGet();
  private final CompletableFuture<Boolean> verdict = new CompletableFuture<>();

  PolkitCheck(IncomingCall call, String action, PolkitWarnings warnings) {
    this.call = call;
    this.action = action;
    this.warnings = warnings;
    bus = call.bus();
    interactive = call.message().hasFlag(MessageFlag.ALLOW_INTERACTIVE_AUTHORIZATION);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Each outcome ends in the verdict.
  CompletionStage<Boolean> start() {
    String sender = call.message().sender();
    if (sender == null || isDirect()) {
      // The peer would get the question, and could answer it itself.
      refuse("polkit knows only callers on a bus, and this is a direct connection");
      return verdict;
    }
    CompletableFuture<Message> reply =
        bus.callAsync(question(sender), interactive ? PROMPT_TIMEOUT : bus.callTimeout());
    reply.whenComplete(this::conclude);
    call.whenCallerGone().thenRun(() -> reply.cancel(false));
    return verdict;
  }

  private boolean isDirect() {
    try {
      bus.uniqueName();
      return false;
    } catch (BusException noName) {
      return true;
    }
  }

  private Message question(String sender) {
    return method("CheckAuthorization")
        .arguments(
            "(sa{sv})sa{ss}us",
            List.of("system-bus-name", Map.of("name", Variant.of("s", sender))),
            action,
            Map.of(),
            interactive ? ALLOW_USER_INTERACTION : 0,
            cancellationId)
        .build();
  }

  private void conclude(@Nullable Message reply, @Nullable Throwable failure) {
    try {
      if (reply != null) {
        read(reply);
        return;
      }
      withdraw();
      if (failure instanceof BusException error && bus.isOpen()) {
        warnings.refused(action, "asking polkit failed with " + error.errorName(), error);
      }
    } finally {
      verdict.complete(false);
    }
  }

  private void read(Message reply) {
    if (!reply.signature().equals(RESULT)) {
      refuse("polkit answered with '" + reply.signature() + "' instead of '" + RESULT + "'");
      return;
    }
    ValueReader result = reply.reader();
    result.enterTuple();
    boolean authorized = result.readBoolean();
    boolean passwordWouldHelp = result.readBoolean();
    if (!authorized && passwordWouldHelp) {
      verdict.completeExceptionally(passwordNeeded());
    } else {
      verdict.complete(authorized);
    }
  }

  private BusException passwordNeeded() {
    return new BusException(
        ErrorNames.INTERACTIVE_AUTHORIZATION_REQUIRED,
        "The action "
            + action
            + " needs authentication, but "
            + (interactive
                ? "the caller has no polkit agent to ask for it, such as pkttyagent"
                : "the call does not allow interactive authorization"));
  }

  /** Closes the prompt, if there still is one after a timeout or the caller's leaving. */
  private void withdraw() {
    try {
      bus.send(
          method("CancelCheckAuthorization")
              .flags(MessageFlag.NO_REPLY, MessageFlag.NO_AUTO_START)
              .arguments("s", cancellationId)
              .build());
    } catch (BusException ended) {
      // polkit closes the prompts of a connection that has left the bus.
    }
  }

  private void refuse(String cause) {
    warnings.refused(action, cause);
    verdict.complete(false);
  }

  private static Message.Builder method(String name) {
    return Message.methodCall(
        SERVICE, "/org/freedesktop/PolicyKit1/Authority", SERVICE + ".Authority", name);
  }
}
