package org.sdbus4j.testkit;

import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.gvariant.Variant;

/**
 * An authentication agent for a {@link PrivatePolkit}, where the test is the person at the prompt.
 *
 * <p>It asks for no password. It runs as root, so polkitd takes its word as it takes that of its
 * own PAM helper.
 */
public final class PolkitAgent implements AutoCloseable {
  private static final String PATH = "/org/sdbus4j/Agent";

  /** A prompt that stays open until the test or polkitd ends it. */
  public final class Prompt {
    private final IncomingCall call;
    private final Variant arguments;
    private final CompletableFuture<Boolean> cancelled = new CompletableFuture<>();

    private Prompt(IncomingCall call) {
      this.call = call;
      arguments = call.message().body();
    }

    /** The id of the action. */
    public String action() {
      return arguments.get(0).as(String.class);
    }

    /** The text for the person. */
    public String message() {
      return arguments.get(1).as(String.class);
    }

    /** Acts as one who types the right password. */
    public void accept() {
      Variant identity = arguments.get(5).get(0);
      tell("AuthenticationAgentResponse2", "us(sa{sv})", 0, cookie(), identity);
      call.reply();
    }

    /** Acts as one who closes the dialog. */
    public void dismiss() {
      call.fail(new BusException(PrivatePolkit.NAME + ".Error.Cancelled", "Dismissed"));
    }

    /** Returns once polkitd has taken the prompt back. */
    public void awaitCancelled() {
      Await.result(cancelled);
    }

    private String cookie() {
      return arguments.get(4).as(String.class);
    }
  }

  private final Bus bus;
  private final BlockingQueue<Prompt> unseen = new LinkedBlockingQueue<>();
  private final Map<String, Prompt> byCookie = new ConcurrentHashMap<>();

  /** Connects to the bus of a polkitd. */
  public PolkitAgent(String address) {
    bus = Bus.connect(address);
    bus.addObject(PATH, this::handle).setFloating(true);
  }

  /** Starts a command as that user, with its prompts coming to this agent. */
  public Child start(int uid, Command command) {
    // An agent is registered for a process, which must exist by then and must not have called yet.
    command.under("sh", "-c", "echo ready; read go; exec \"$@\"", "sh");
    Child child = PrivatePolkit.as(uid, command).start();
    child.readLine();
    Map<String, Variant> process =
        Map.of(
            "pid", Variant.of("u", (int) child.pid()),
            "start-time", Variant.of("t", 0L),
            "uid", Variant.of("i", uid));
    tell("RegisterAuthenticationAgent", "(sa{sv})ss", List.of("unix-process", process), "C", PATH);
    child.writeLine("go");
    return child;
  }

  /** Waits for the next prompt. */
  public Prompt nextPrompt() {
    return Await.next(unseen);
  }

  /** How many prompts there have been. */
  public int prompts() {
    return byCookie.size();
  }

  @Override
  public void close() {
    bus.close();
  }

  private boolean handle(IncomingCall call) {
    if ("BeginAuthentication".equals(call.message().member())) {
      Prompt prompt = new Prompt(call);
      byCookie.put(prompt.cookie(), prompt);
      unseen.add(prompt);
      return true;
    }
    if ("CancelAuthentication".equals(call.message().member())) {
      Prompt prompt = byCookie.get(call.message().reader().readString());
      // It comes twice if both polkitd and the service see the caller leave.
      if (prompt != null && prompt.cancelled.complete(true)) {
        prompt.dismiss();
      }
      call.reply();
      return true;
    }
    return false;
  }

  private void tell(String method, String signature, Object... arguments) {
    bus.call(
        PrivatePolkit.NAME,
        "/org/freedesktop/PolicyKit1/Authority",
        PrivatePolkit.NAME + ".Authority",
        method,
        signature,
        arguments);
  }
}
