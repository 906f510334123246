package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;

/** The time to a first reply is mostly class loading, so this keeps watch on what is loaded. */
class StartUpTest {
  @BusInterface("org.freedesktop.DBus")
  public interface Driver {
    String getNameOwner(String name);
  }

  static final class FirstCall {
    public static void main(String[] arguments) {
      try (Bus bus = Bus.builder().address(arguments[0]).passDescriptors(false).connect()) {
        Driver driver = bus.proxy(Driver.class, "org.freedesktop.DBus", "/org/freedesktop/DBus");
        System.out.println(driver.getNameOwner("org.freedesktop.DBus"));
      }
    }
  }

  @Test
  void firstCallLoadsNothingThatOnlyOtherWorkNeeds() {
    List<String> lines;
    try (PrivateBus bus = PrivateBus.start()) {
      lines =
          Command.java(List.of("-Xlog:class+load::none"), FirstCall.class, bus.address())
              .output()
              .lines()
              .toList();
    }
    // What is in the JDK's own archive costs next to nothing.
    List<String> loaded =
        lines.subList(0, lines.indexOf("org.freedesktop.DBus")).stream()
            .filter(line -> !line.endsWith("shared objects file"))
            .map(line -> line.substring(0, line.indexOf(' ')))
            .toList();

    assertThat(loaded).contains(Bus.class.getName());
    for (String costly :
        List.of(
            "reactor.",
            "jnr.",
            "com.kenai.",
            "java.util.logging.",
            "java.util.regex.",
            "java.util.stream.",
            "java.lang.runtime.ObjectMethods",
            "java.net.StandardSocketOptions",
            "org.sdbus4j.internal.match.",
            "org.sdbus4j.internal.object.",
            "org.sdbus4j.internal.connection.CallWindow")) {
      assertThat(loaded).noneMatch(name -> name.startsWith(costly));
    }
  }
}
