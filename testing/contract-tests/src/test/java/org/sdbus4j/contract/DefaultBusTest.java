package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.busId;
import static org.sdbus4j.contract.Example.holdCalls;
import static org.sdbus4j.contract.Example.inThread;
import static org.sdbus4j.contract.Example.isOwned;
import static org.sdbus4j.contract.Example.supplyInThread;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.DaemonOnly;
import org.sdbus4j.testkit.PrivateBus;

/** The environment belongs to the process, so each case is a JVM of its own. */
@DaemonOnly
class DefaultBusTest {
  private final PrivateBus user = PrivateBus.start();
  private final PrivateBus system = PrivateBus.start();
  private final PrivateBus starter = PrivateBus.start();

  @AfterEach
  void stopBuses() {
    List.of(user, system, starter).forEach(PrivateBus::close);
  }

  @ParameterizedTest
  @CsvSource({"system,system", "session,user", "novel,starter"})
  void starterTypeWinsOverStarterAddress(String type, String expected) {
    Command command = withBoth(Choices.class).env("DBUS_STARTER_ADDRESS", starter.address());
    if (type != null) {
      command.env("DBUS_STARTER_BUS_TYPE", type);
    }
    assertThat(choices(command))
        .containsExactly(expected, expected, "user", "user", "system", "system", expected);
  }

  @Test
  void withoutAStarterTheUserSliceDecides() throws IOException {
    boolean inSlice = Files.readString(Path.of("/proc/self/cgroup")).contains(":/user.slice/user-");
    String expected = inSlice ? "user" : "system";
    assertThat(choices(withBoth(Choices.class))).startsWith(expected, expected).endsWith(expected);
  }

  @Test
  void userBusIsInTheRuntimeFolderWhateverItsName(@TempDir Path temp) throws IOException {
    Path odd = Files.createSymbolicLink(temp.resolve("a b;c,d=%e"), user.folder());
    Command command =
        Command.java(Choices.class)
            .env("XDG_RUNTIME_DIR", odd.toString())
            .env("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=" + temp + "/none;" + system.address());
    assertThat(choices(command).subList(2, 6)).containsExactly("user", "user", "system", "system");
  }

  @Test
  void addressVariableIsAListAndWinsOverTheRuntimeFolder(@TempDir Path temp) {
    String list = "unix:path=" + temp + "/none;" + user.address() + ";" + system.address();
    Command command =
        withBoth(Choices.class)
            .env("DBUS_SESSION_BUS_ADDRESS", list)
            .env("XDG_RUNTIME_DIR", starter.folder().toString());
    assertThat(choices(command).subList(2, 4)).containsExactly("user", "user");
  }

  @Test
  void missingUserBusIsEnomediumAndNamesTheVariables(@TempDir Path temp) {
    List<String> choices =
        choices(
            Command.java(Choices.class)
                .env("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=" + temp + "/none"));
    assertThat(choices.subList(2, 4))
        .allSatisfy(
            line ->
                assertThat(line)
                    .startsWith(Errno.ENOMEDIUM + " ")
                    .contains("DBUS_SESSION_BUS_ADDRESS", "XDG_RUNTIME_DIR"));
    assertThat(choices.get(4)).startsWith(Errno.ENOENT + " ").contains(temp + "/none");
  }

  @Test
  void defaultsBelongToTheirThreadAndAreCounted() {
    assertThat(withBoth(Sharing.class).env("DBUS_STARTER_BUS_TYPE", "user").output().lines())
        .containsExactly(
            "same in one thread: true",
            "same as the chosen default: true",
            "same as system: false",
            "same as opened: false",
            "same in another thread: false",
            "open after two of three unrefs: true",
            "open after the last unref: false",
            "next one is live: true",
            "replaced after disconnect: true",
            "replacement outlives the old one's unref: true",
            "replaced after an unref in another thread: true",
            "closed after its thread ended: true");
  }

  @Test
  void nextDefaultAfterADaemonRestartIsLive() {
    try (Child child = withBoth(Survivor.class).start()) {
      String before = child.readLine();
      user.restart();
      child.writeLine("go");
      assertThat(child.readLine()).isEqualTo(idOf(user)).isNotEqualTo(before);
    }
  }

  @ParameterizedTest
  @CsvSource({",PT25S", "1min 30,PT1M30S"})
  void defaultTimeoutComesFromTheEnvironment(String value, String expected) {
    Command command = Command.java(Timeout.class, user.address());
    if (value != null) {
      command.env("SYSTEMD_BUS_TIMEOUT", value);
    }
    assertThat(command.output()).isEqualTo(expected);
  }

  @Test
  void callsObeyTheTimeoutFromTheEnvironment() {
    Command command = withBoth(Hang.class).env("SYSTEMD_BUS_TIMEOUT", "500ms");
    assertThat(command.timeout(Duration.ofSeconds(20)).output())
        .contains(ErrorNames.TIMEOUT, "Wait");
  }

  private Command withBoth(Class<?> main) {
    return Command.java(main)
        .env("DBUS_SESSION_BUS_ADDRESS", user.address())
        .env("DBUS_SYSTEM_BUS_ADDRESS", system.address());
  }

  private List<String> choices(Command command) {
    Map<String, String> names =
        Map.of(idOf(user), "user", idOf(system), "system", idOf(starter), "starter");
    return command.output().lines().map(line -> names.getOrDefault(line, line)).toList();
  }

  private static String idOf(PrivateBus daemon) {
    try (Bus bus = Bus.connect(daemon.address())) {
      return busId(bus);
    }
  }

  static final class Choices {
    public static void main(String[] arguments) {
      List<Supplier<Bus>> ways =
          List.of(
              Bus::defaultBus,
              Bus::open,
              Bus::defaultUser,
              Bus::openUser,
              Bus::defaultSystem,
              Bus::openSystem,
              () -> Bus.open("described"));
      for (Supplier<Bus> way : ways) {
        try (Bus bus = way.get()) {
          System.out.println(busId(bus));
        } catch (BusException e) {
          System.out.println(e.errno() + " " + e.getMessage().replace('\n', ' '));
        }
      }
    }
  }

  static final class Sharing {
    public static void main(String[] arguments) {
      Bus first = Bus.defaultUser();
      report("same in one thread", Bus.defaultUser() == first);
      report("same as the chosen default", Bus.defaultBus() == first);
      report("same as system", Bus.defaultSystem() == first);
      Bus observer = Bus.openUser();
      report("same as opened", observer == first);
      report("same in another thread", Await.result(supplyInThread(Bus::defaultUser)) == first);
      first.unref();
      first.close();
      report("open after two of three unrefs", first.isOpen());
      first.unref();
      report("open after the last unref", first.isOpen());

      Bus second = Bus.defaultUser();
      report("next one is live", second.isOpen());
      second.disconnect();
      Bus third = Bus.defaultUser();
      report("replaced after disconnect", third.isOpen());
      second.unref();
      report("replacement outlives the old one's unref", Bus.defaultUser() == third);
      third.unref();
      Await.result(inThread(third::unref));
      report("replaced after an unref in another thread", Bus.defaultUser().isOpen());

      String orphan = Await.result(supplyInThread(() -> Bus.defaultUser().uniqueName()));
      Await.until(
          "the ended thread's bus is closed",
          () -> {
            System.gc();
            return !isOwned(observer, orphan);
          });
      report("closed after its thread ended", !isOwned(observer, orphan));
    }

    private static void report(String what, boolean answer) {
      System.out.println(what + ": " + answer);
    }
  }

  static final class Survivor {
    public static void main(String[] arguments) throws IOException {
      System.out.println(busId(Bus.defaultUser()));
      System.in.read();
      System.out.println(busId(Bus.defaultUser()));
    }
  }

  static final class Timeout {
    public static void main(String[] arguments) {
      System.out.println(Bus.builder().address(arguments[0]).build().callTimeout());
    }
  }

  static final class Hang {
    public static void main(String[] arguments) {
      // The timeout bounds connecting too, so a patient connection loads the classes first.
      try (Bus service = Bus.builder().userBus().callTimeout(Await.PATIENCE).connect();
          Bus bus = Bus.openUser()) {
        holdCalls(service);
        bus.call(service.uniqueName(), PATH, INTERFACE, "Wait");
      } catch (BusException e) {
        System.out.println(e);
      }
    }
  }
}
