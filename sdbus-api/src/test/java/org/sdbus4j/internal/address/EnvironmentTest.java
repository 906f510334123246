package org.sdbus4j.internal.address;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sdbus4j.spi.Address;

class EnvironmentTest {
  @ParameterizedTest
  @CsvSource({
    "/user.slice/user-1000.slice/session-2.scope, /init.scope, true",
    "/user.slice/user-0.slice/user@0.service/app.slice/a.scope, /init.scope, true",
    "/system.slice/cron.service, /init.scope, false",
    "/user.slice, /init.scope, false",
    "/user.slice/user-x.slice/a.scope, /init.scope, false",
    "/, /, false",
    "/lxc/c/user.slice/user-5.slice/a.scope, /lxc/c/init.scope, true",
    "/user.slice/user-5.slice/c.scope/system.slice/a.service,"
        + " /user.slice/user-5.slice/c.scope/init.scope, false"
  })
  void userSliceIsJudgedBelowTheRootOfProcessOne(String own, String init, boolean user) {
    assertThat(WellKnownBus.isUserSlice(own, init)).isEqualTo(user);
  }

  @Test
  void systemdsOwnHierarchyWinsOverTheUnifiedOne() {
    assertThat(WellKnownBus.systemdCgroup(List.of("0::/a", "1:name=systemd:/b:c")))
        .isEqualTo("/b:c");
    assertThat(WellKnownBus.systemdCgroup(List.of("2:cpu:/c", "0::/a"))).isEqualTo("/a");
  }

  @Test
  void starterVariablesWinOverTheSlice() {
    Map<String, String> none = Map.of();
    assertThat(WellKnownBus.choose(none::get, () -> true)).isEqualTo(WellKnownBus.USER);
    assertThat(WellKnownBus.choose(none::get, () -> false)).isEqualTo(WellKnownBus.SYSTEM);
    assertThat(WellKnownBus.choose(Map.of("DBUS_STARTER_BUS_TYPE", "system")::get, () -> true))
        .isEqualTo(WellKnownBus.SYSTEM);
    assertThat(WellKnownBus.choose(Map.of("DBUS_STARTER_ADDRESS", "unix:path=/b")::get, () -> true))
        .isEqualTo(WellKnownBus.STARTER);
  }

  @Test
  void autolaunchLooksInTheRuntimeFolder() {
    Map<String, String> environment =
        Map.of("DBUS_SESSION_BUS_ADDRESS", "autolaunch:", "XDG_RUNTIME_DIR", "/a");
    assertThat(WellKnownBus.USER.address(environment::get)).isEqualTo("unix:path=/a/bus");
  }

  @Test
  void runtimeFolderStaysOnePath() {
    String address = WellKnownBus.USER.address(Map.of("XDG_RUNTIME_DIR", "/a;b,c=%ü")::get);
    assertThat(Address.entries(address)).hasSize(1);
    assertThat(Address.parse(address).get("path")).isEqualTo("/a;b,c=%ü/bus");
  }

  @ParameterizedTest
  @CsvSource({
    "5, 5000",
    "1.5s, 1500",
    "200ms, 200",
    "1min 30 s, 90000",
    "'1.2 .3', 1500",
    "1.2s.3, 1500",
    "+1 +2, 3000",
    "1000µs, 1",
    "1y, 31557600000",
    "1.2.3, 25000",
    "1+2, 25000",
    "+.5, 25000",
    "5., 25000",
    "0.5us, 25000",
    "600000y, 25000",
    "0, 25000",
    "soon, 25000",
    "5 parsecs, 25000",
    "-1, 25000"
  })
  void timeoutIsASystemdTimeSpan(String span, long millis) {
    assertThat(DefaultTimeout.nanos(span)).isEqualTo(millis * 1_000_000);
  }
}
