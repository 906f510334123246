package org.sdbus4j.testkit;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.sdbus4j.Bus;

/**
 * A real polkitd on a test's own bus.
 *
 * <p>It runs in a mount namespace with an empty {@code /etc}, {@code /usr/share} and {@code /run},
 * so it knows only the test's actions, rules and users, and no login session. That takes root; for
 * anyone else the test is skipped.
 */
public final class PrivatePolkit implements AutoCloseable {
  /** The name that polkitd owns. */
  public static final String NAME = "org.freedesktop.PolicyKit1";

  // dbus-daemon admits only users that the machine knows, so these are ids that Debian always has.

  /** The user that polkitd runs as. */
  public static final int UID = 1;

  /** A user with no rights, whom rules know as {@code alice}. */
  public static final int ALICE = 65534;

  /** Another one, whom rules know as {@code bob}. */
  public static final int BOB = 2;

  private static final String SET_UP =
      """
      for folder in /etc /usr/share /run; do mount -n -t tmpfs -o mode=755 none $folder; done
      if [ -S /dev/log ]; then mount -n --bind /dev/null /dev/log; fi
      umask 022
      mkdir -p /etc/polkit-1/rules.d /usr/share/polkit-1/actions /usr/share/polkit-1/rules.d
      for kind in machines seats sessions users; do mkdir -p /run/systemd/$kind; done
      for user in root:0 $USERS; do
        echo "${user%:*}:x:${user#*:}:${user#*:}::/:/bin/false" >>/etc/passwd
        echo "${user%:*}:x:${user#*:}:" >>/etc/group
      done
      printf %s "$ACTIONS" >/usr/share/polkit-1/actions/test.policy
      printf %s "$RULES" >/etc/polkit-1/rules.d/50-test.rules
      exec "$0"
      """;

  private final Child process;

  private PrivatePolkit(Child process) {
    this.process = process;
  }

  /** Skips the test unless this process may start polkitd, and callers of other users. */
  public static void assumePossible() {
    assumeTrue(
        Command.of("true").under("unshare", "--mount").run().exitCode() == 0
            && as(ALICE, Command.of("true")).run().exitCode() == 0,
        "polkitd and its callers need root, with the right to make a mount namespace");
  }

  /**
   * Starts polkitd, and returns once it owns its name.
   *
   * @param address a bus that admits other users
   * @param actions the text of a {@code .policy} file
   * @param rules the text of a {@code .rules} file
   */
  public static PrivatePolkit start(String address, String actions, String rules) {
    assumePossible();
    Path program = Tools.requireFile(Path.of("/usr/lib/polkit-1/polkitd"), "polkitd");
    // Changing its user clears the parent-death signal, but polkitd also ends with its bus.
    Child process =
        Command.of("sh", "-ec", SET_UP, program.toString())
            .under("unshare", "--mount", "--propagation=private")
            .env("DBUS_SYSTEM_BUS_ADDRESS", address)
            .env("LD_LIBRARY_PATH", librariesBeside(program))
            .env("USERS", "polkitd:" + UID + " alice:" + ALICE + " bob:" + BOB)
            .env("ACTIONS", actions)
            .env("RULES", rules)
            .start();
    try (Bus bus = Bus.connect(address)) {
      Await.until("polkitd is up", () -> !process.isAlive() || bus.nameOwner(NAME).isPresent());
      if (!process.isAlive()) {
        process.awaitExit();
        throw new AssertionError("polkitd has ended: " + process);
      }
    } catch (RuntimeException | AssertionError e) {
      process.kill();
      throw e;
    }
    return new PrivatePolkit(process);
  }

  /** Makes a command run as that user. */
  public static Command as(int uid, Command command) {
    return command.under(
        "setpriv", "--reuid=" + uid, "--regid=" + uid, "--clear-groups", "--pdeathsig=KILL");
  }

  @Override
  public void close() {
    process.kill();
  }

  private static String librariesBeside(Path program) {
    try (Stream<Path> folders = Files.list(program.resolve("../..").normalize())) {
      return folders
          .filter(folder -> String.valueOf(folder.getFileName()).contains("-linux-"))
          .map(Path::toString)
          .collect(Collectors.joining(File.pathSeparator));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
