package org.sdbus4j.dbus1.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import org.sdbus4j.Bus;
import org.sdbus4j.BusBuilder;
import org.sdbus4j.BusException;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Command;

/** A program that connects, for tests that need a JVM with an environment of its own. */
final class Dialler {
  private Dialler() {}

  /** Takes pairs of a way to connect and a target, and prints a line for each. */
  public static void main(String[] arguments) {
    for (int i = 0; i < arguments.length; i += 2) {
      try (Bus bus = open(arguments[i], arguments[i + 1])) {
        System.out.println(arguments[i].equals("descriptor") ? sendDescriptor(bus) : id(bus));
      } catch (BusException e) {
        System.out.println("errno " + e.errno() + ": " + e.getMessage().replace('\n', ' '));
      }
    }
  }

  static String id(Bus bus) {
    return bus.call(
            "org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus", "GetId")
        .reader()
        .readString();
  }

  static String id(String address) {
    try (Bus bus = Bus.connect(address)) {
      return id(bus);
    }
  }

  static void assertFails(BusBuilder builder, int errno, String... causes) {
    assertThatThrownBy(builder::connect)
        .hasMessageContainingAll(causes)
        .isInstanceOfSatisfying(BusException.class, e -> assertThat(e.errno()).isEqualTo(errno));
  }

  /** Runs a command where /run is a fresh folder that a script fills, unseen by other processes. */
  static Command withOwnRunFolder(String script, Command command) {
    assumeTrue(
        Command.of("unshare", "--mount", "true").run().exitCode() == 0,
        "A mount namespace needs root");
    String setUp = "mount -t tmpfs none /run; " + script + "; exec \"$@\"";
    return command.under("unshare", "--mount", "sh", "-ec", setUp, "sh");
  }

  private static Bus open(String way, String target) {
    return switch (way) {
      case "remote" -> Bus.openSystemRemote(target);
      case "machine" -> Bus.openSystemMachine(target);
      case "user" -> Bus.openUserMachine(target);
      case "plain" -> Bus.builder().address(target).passDescriptors(false).connect();
      default -> Bus.connect(target);
    };
  }

  private static String sendDescriptor(Bus bus) {
    bus.emitSignal("/a", "org.example.A", "B", "h", UnixFd.adopt(0));
    return "sent";
  }
}
