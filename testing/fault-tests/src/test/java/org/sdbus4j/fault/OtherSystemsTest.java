package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.BusServer;
import org.sdbus4j.Credentials;
import org.sdbus4j.Errno;
import org.sdbus4j.Guard;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Command;

/** Runs the library where Linux's usual means are taken away. */
class OtherSystemsTest {
  private static final String JAVA_HOME = System.getProperty("java.home");
  private static final String JFFI_LOADS_ITSELF = "-Djffi.extract.name=jffi";
  private static final String NO_TEMP = "-Djava.io.tmpdir=/nonexistent";

  @Test
  void withoutProcTheKernelStillTellsTheUser() {
    Command.Result result = withoutProc(List.of(), "Mac OS X");
    assertThat(result.output())
        .contains("uid: 1234", "own: in", "other: EACCES", "classic: in", "tcp: listens")
        .contains("pipe: Cannot use file descriptors", "this is Mac OS X");
    assertThat(result.errors()).containsOnlyOnce("Connections cannot pass file descriptors");
  }

  @Test
  void withoutUserIdsTheEmbeddedBusUsesAStandIn() {
    assertThat(withoutProc(List.of(NO_TEMP), "Windows 11").output())
        .contains("uid: 4000000000", "own: in", "other: EACCES", "tcp: listens")
        .contains("classic: EOPNOTSUPP");
  }

  @Test
  void userThatCannotBeFoundOpensNoGuard() {
    assertThat(withoutProc(List.of(NO_TEMP), "Linux").output())
        .contains("uid: 4000000000", "own: EACCES", "other: EACCES", "tcp: listens");
  }

  @Test
  void otherProcessorIsNamed() {
    assertThat(pipeFailure("-Dos.arch=s390x")).contains("on s390x").doesNotContain("tmpdir");
  }

  @Test
  void missingJdkModuleIsNamed(@TempDir Path folder) {
    List<String> flags = List.of("--limit-modules=java.base,jdk.net", JFFI_LOADS_ITSELF);
    Command.Result result = Command.java(flags, Listener.class, "unix:dir=" + folder).run();
    assertThat(result.output()).contains("descriptors: false", "answer: in");
    assertThat(result.errors()).contains("module java.logging is missing").doesNotContain("tmpdir");
  }

  @Test
  void descriptorsNeedNoModuleButJavaBase(@TempDir Path folder) {
    List<String> flags = List.of("--limit-modules=java.base");
    assertThat(Command.java(flags, Listener.class, "unix:dir=" + folder).output())
        .contains("descriptors: true", "answer: in");
  }

  @Test
  void peerIsUnknownWithoutJdkNetAndTheModuleIsNamed(@TempDir Path folder) {
    List<String> flags = List.of("--limit-modules=java.base", JFFI_LOADS_ITSELF);
    Command.Result result = Command.java(flags, Listener.class, "unix:dir=" + folder).run();
    assertThat(result.errors()).contains("module jdk.net is missing").doesNotContain("NoClassDef");
  }

  @Test
  void unknownProcessorStillHasAbstractSocketsAndPeerCredentials() {
    String address = "unix:abstract=sdbus4j-" + UUID.randomUUID();
    assertThat(Command.java(List.of(), Listener.class, address, "s390x").output())
        .contains("descriptors: false", "own pid: true", "answer: in");
  }

  @Test
  void deniedNativeAccessIsNamed() {
    assumeTrue(Runtime.version().feature() >= 24, "Older JDKs cannot deny it");
    assertThat(pipeFailure("--illegal-native-access=deny"))
        .contains("--enable-native-access")
        .doesNotContain("tmpdir");
  }

  private static String pipeFailure(String flag) {
    return Command.java(List.of(flag), Laptop.class).output();
  }

  private static Command.Result withoutProc(List<String> flags, String system) {
    String[] user = {"--map-user=1234", "--map-group=1234", "--keep-caps", "--mount"};
    assumeTrue(
        Command.of("unshare", user).arguments("true").run().exitCode() == 0,
        "This needs user namespaces");
    Command.Result result =
        Command.java(flags, Laptop.class, system)
            .env("LD_LIBRARY_PATH", JAVA_HOME + "/lib") // The launcher finds it through /proc.
            .under("sh", "-ec", "mount -t tmpfs none /proc; exec \"$@\"", "sh")
            .under("unshare", user)
            .run();
    assertThat(result.exitCode()).as("%s", result).isZero();
    return result;
  }

  @BusInterface("org.example.Door")
  public interface Door {
    String enter();
  }

  /** Serves itself at an address, and takes a second argument for its processor. */
  static final class Listener {
    public static void main(String[] arguments) throws Exception {
      if (arguments.length > 1) {
        // jnr must find its library by the true name first.
        jnr.unixsocket.UnixSocketChannel.open().close();
        System.setProperty("os.arch", arguments[1]);
      }
      try (BusServer server =
              BusServer.listen(arguments[0], peer -> peer.export("/door", Door.class, () -> "in"));
          Bus bus = Bus.builder().address(server.address()).busClient(false).connect()) {
        long pid = bus.peerCredentials().pid().orElse(0);
        System.out.println("descriptors: " + bus.passesDescriptors());
        System.out.println("own pid: " + (pid == ProcessHandle.current().pid()));
        System.out.println("answer: " + bus.proxy(Door.class, "org.example.Any", "/door").enter());
      }
    }
  }

  /** Prints how each use ends, on the system that its argument names. */
  static final class Laptop {
    public static void main(String[] arguments) throws Exception {
      if (arguments.length > 0) {
        // The JDK picks its own socket code by this name, so it must do that first.
        try (SocketChannel channel = SocketChannel.open()) {
          var unused = channel.supportedOptions();
        }
        System.setProperty("os.name", arguments[0]);
        useBuses();
      }
      try {
        UnixFd.pipe().close();
      } catch (IOException e) {
        System.out.println("pipe: " + e.getMessage());
      }
    }

    private static void useBuses() throws Exception {
      try (EmbeddedBus embedded = EmbeddedBus.start();
          Bus service = Bus.connect(embedded.address())) {
        String name = service.uniqueName();
        service.export("/door", Door.class, () -> "in", Guard.sameUserOrRoot());
        report("uid", () -> service.credentials(name).uid().orElseThrow());
        report("own", () -> enter(embedded.address(), name));
        report("other", () -> enter(embedded.address(Credentials.builder().uid(7).build()), name));
        report("classic", () -> enter(embedded.classicAddress(), name));
      }
      BusServer.builder().anonymous(true).listen("tcp:host=127.0.0.1", peer -> {}).close();
      System.out.println("tcp: listens");
    }

    private static String enter(String address, String service) {
      try (Bus bus = Bus.connect(address)) {
        return bus.proxy(Door.class, service, "/door").enter();
      }
    }

    private static void report(String use, Callable<Object> action) throws Exception {
      try {
        System.out.println(use + ": " + action.call());
      } catch (BusException e) {
        System.out.println(use + ": " + Errno.name(e.errno()));
      }
    }
  }
}
