package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.Command.Result;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;
import org.sdbus4j.testkit.Tools;

/** The password recipe against gnome-keyring-daemon and secret-tool. */
@Tag("desktop")
class PasswordsTest {
  private static final String NAME = "org.freedesktop.secrets";
  private static final String PATH = "/org/freedesktop/secrets";
  private static final String SERVICE = "org.freedesktop.Secret.Service";
  private static final String DEFAULT_KEYRING = PATH + "/aliases/default";
  private static final String MASTER = "the keyring's password";
  private static final Result DONE = new Result(0, "", "");
  private static final Result DISMISSED = new Result(1, "", "The prompt was dismissed.\n");

  /** Plays the user with gcr's mock prompter. Each line is the answer to one prompt. */
  private static final String PROMPTER =
      """
      import ctypes, sys
      gcr = ctypes.CDLL("libgcr-base-3.so.1")
      gcr.gcr_mock_prompter_start.restype = ctypes.c_char_p
      print(gcr.gcr_mock_prompter_start().decode())
      for line in sys.stdin.buffer:
          if line.strip():
              gcr.gcr_mock_prompter_expect_password_ok(line.strip(), None)
          else:
              gcr.gcr_mock_prompter_expect_password_cancel()
          print("ready")
      """;

  @BusInterface("org.freedesktop.Secret.Collection")
  interface KeyringState {
    @Property
    boolean locked();

    @Property
    List<ObjectPath> items();
  }

  /** A prompter whose user never answers. */
  @BusInterface("org.gnome.keyring.internal.Prompter")
  interface SilentPrompter {
    void beginPrompting(ObjectPath callback);
  }

  private final TestBus daemon = new TestBus(PrivateBus.start());
  private final Bus bus = daemon.connect();
  private final KeyringState keyring = bus.proxy(KeyringState.class, NAME, DEFAULT_KEYRING);
  private TemporaryHome home;
  private Child prompter;
  private Child service;

  @BeforeEach
  void start(@TempDir Path folder) {
    home = new TemporaryHome(folder, daemon.address());
    String python = Tools.requirePythonModule("ctypes", "python3").toString();
    Tools.require("gnome-keyring-daemon");
    prompter = daemon.start(home.enter(Command.of(python, "-u", "-c", PROMPTER)));
    startService(prompter.readLine());
  }

  @AfterEach
  void stop() {
    daemon.close();
  }

  @Test
  void firstStoreCreatesTheKeyringAndSecretToolReadsThePassword() {
    userAnswers(MASTER);

    assertThat(store("pä55 wörd €")).isEqualTo(DONE);

    assertThat(secretToolLookup()).isEqualTo("pä55 wörd €");
  }

  @Test
  void readsWhatSecretToolStoredAndNothingElse() {
    secretToolStore("pä55 wörd €");

    assertThat(read("ada")).isEqualTo(new Result(0, "pä55 wörd €\n", ""));
    assertThat(read("bob")).isEqualTo(new Result(1, "", "No such password.\n"));
  }

  @Test
  void storingUnlocksTheKeyringAndReplacesTheOldPassword() {
    secretToolStore("old");
    lock();
    userAnswers(MASTER);

    assertThat(store("new")).isEqualTo(DONE);

    assertThat(secretToolLookup()).isEqualTo("new");
    assertThat(keyring.items()).hasSize(1);
  }

  @Test
  void readingUnlocksTheKeyringAlsoAfterAWrongPassword() {
    secretToolStore("kept");
    lock();
    userAnswers("wrong");
    userAnswers(MASTER);

    assertThat(read("ada")).isEqualTo(new Result(0, "kept\n", ""));
    assertThat(keyring.locked()).isFalse();
  }

  @Test
  void dismissedPromptIsNotTakenForAMissingPassword() {
    secretToolStore("kept");
    lock();
    userDismisses();

    assertThat(read("ada")).isEqualTo(DISMISSED);
    assertThat(keyring.locked()).isTrue();
  }

  @Test
  void dismissingTheNewKeyringStoresNothing() {
    userDismisses();

    assertThat(store("lost")).isEqualTo(DISMISSED);
    assertThat(read("ada").errors()).isEqualTo("No such password.\n");
  }

  @Test
  void serviceThatStopsDuringAPromptEndsTheWait() {
    service.kill();
    Await.until("the name is free", () -> bus.nameOwner(NAME).isEmpty());
    BlockingQueue<ObjectPath> prompts = new LinkedBlockingQueue<>();
    bus.export("/org/gnome/keyring/Prompter", SilentPrompter.class, prompts::add);
    startService(bus.uniqueName());
    Child example = daemon.start(example("store", "ada"));
    example.writeLine("lost");
    Await.next(prompts);

    service.kill();

    assertThat(example.awaitExit()).isOne();
    assertThat(example.errors()).isEqualTo("The keyring service has stopped.\n");
  }

  private void startService(String prompterName) {
    Command command =
        Command.of("gnome-keyring-daemon", "--foreground", "--components=secrets")
            .env("GNOME_KEYRING_TEST_PROMPTER", prompterName);
    service = daemon.start(home.isolate(command));
    Await.until(
        "the keyring has its name", () -> !service.isAlive() || bus.nameOwner(NAME).isPresent());
    assertThat(service.isAlive()).as("%s", service).isTrue();
  }

  private void userAnswers(String password) {
    prompter.writeLine(password);
    assertThat(prompter.readLine()).isEqualTo("ready");
  }

  private void userDismisses() {
    userAnswers("");
  }

  private void lock() {
    bus.call(NAME, PATH, SERVICE, "Lock", "ao", List.of(ObjectPath.of(DEFAULT_KEYRING)));
    assertThat(keyring.locked()).isTrue();
  }

  private Command example(String verb, String user) {
    return home.enter(Command.java(Passwords.class, verb, "example.org", user));
  }

  private Result read(String user) {
    return example("read", user).run();
  }

  private Result store(String password) {
    Child example = daemon.start(example("store", "ada"));
    example.writeLine(password);
    return new Result(example.awaitExit(), example.output(), example.errors());
  }

  private void secretToolStore(String password) {
    userAnswers(MASTER);
    // secret-tool would keep a line's end as a part of the password.
    secretTool("store", "--label=Test")
        .under("sh", "-c", "printf %s \"$0\" | \"$@\"", password)
        .output();
  }

  private String secretToolLookup() {
    return secretTool("lookup").run().output();
  }

  private Command secretTool(String... verb) {
    return home.enter(
        Command.of("secret-tool", verb).arguments("server", "example.org", "user", "ada"));
  }
}
