package org.sdbus4j.internal.address;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.spi.Address;

class RemoteBusesTest {
  @ParameterizedTest
  @CsvSource({
    "box, -- box systemd-stdio-bridge",
    "ann@my_box.example:2222, -p 2222 -- ann@my_box.example systemd-stdio-bridge",
    "[::1], -- ::1 systemd-stdio-bridge",
    "ann@[fe80::1%eth0]:22/web, -p 22 -- ann@fe80::1%eth0 systemd-stdio-bridge --machine=web",
    "box/web, -- box systemd-stdio-bridge --machine=web",
    "box:web, -- box systemd-stdio-bridge --machine=web"
  })
  void remoteFormsBecomeArgumentsOfSsh(String target, String arguments) {
    assertThat(words(RemoteBuses.systemRemote(target, "/a,b;c/ssh")))
        .isEqualTo("/a,b;c/ssh -xT " + arguments);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "-v",
        "-l@box",
        "ann@-v",
        "@box",
        "ann@",
        "a@b@c",
        "a b",
        "a b@box",
        "$x@box",
        "box\n",
        "::1",
        "[::1",
        "[-v]",
        "[::1]x",
        "box:",
        "box:0",
        "box:65536",
        "box:-1",
        "box:22:web",
        "box:web/x",
        "box/",
        "box/-v",
        "box/12",
        "box/a b",
        "box/a;b",
        "box/$(b)",
        "box/web\n",
        "box,argv9=x"
      })
  void remoteThatIsNotMadeOfPlainNamesIsRefused(String target) {
    assertThatThrownBy(() -> RemoteBuses.systemRemote(target, "ssh"))
        .isInstanceOfSatisfying(
            BusException.class, e -> assertThat(e.errno()).isEqualTo(Errno.EINVAL));
  }

  @ParameterizedTest
  @CsvSource({"bob@web, web, bob", "@web, web, ann", "bob@, .host, bob", "0@.host, .host, 0"})
  void machineWithAUserNeedsALoginSession(String target, String machine, String user) {
    String command =
        "systemd-run -M"
            + machine
            + " -PGq --wait -pUser="
            + user
            + " -pPAMName=login systemd-stdio-bridge";
    assertThat(words(asAnn(WellKnownBus.SYSTEM, target))).isEqualTo(command);
    assertThat(words(asAnn(WellKnownBus.USER, target)))
        .isEqualTo(command + " -punix:path=${XDG_RUNTIME_DIR}/bus");
  }

  @Test
  void machineWithoutAUserMeansRoot() {
    assertThat(asAnn(WellKnownBus.SYSTEM, "web")).isEqualTo("x-machine-unix:machine=web");
    assertThat(asAnn(WellKnownBus.SYSTEM, ".host")).isEqualTo("x-machine-unix:machine=.host");
    assertThat(words(asAnn(WellKnownBus.USER, "web"))).contains("-Mweb", "-pUser=root");
    assertThat(RemoteBuses.machine(WellKnownBus.SYSTEM, ".host", "root", 0))
        .isEqualTo(WellKnownBus.SYSTEM.address());
  }

  @ParameterizedTest
  @ValueSource(strings = {"@.host", "ann@", "ann@.host", "1000@", "1000@.host"})
  void ownUserOnThisHostIsTheOrdinaryBus(String target) {
    assertThat(asAnn(WellKnownBus.SYSTEM, target)).isEqualTo(WellKnownBus.SYSTEM.address());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "@", "-v", "-u@web", "a@b@c", "a b@web", "../web", "..", "web\n", "%h@web"})
  void machineThatIsNotMadeOfPlainNamesIsRefused(String target) {
    assertThatThrownBy(() -> asAnn(WellKnownBus.USER, target))
        .hasMessageContaining("Invalid host or machine");
  }

  private static String asAnn(WellKnownBus bus, String target) {
    return RemoteBuses.machine(bus, target, "ann", 1000);
  }

  private static String words(String address) {
    Address parsed = Address.parse(address);
    return String.join(" ", parsed.keys().stream().map(parsed::get).toList());
  }
}
