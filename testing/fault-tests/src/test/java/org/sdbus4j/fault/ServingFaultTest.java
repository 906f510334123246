package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.fault.Steps.INTERFACE;
import static org.sdbus4j.fault.Steps.PATH;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Errno;
import org.sdbus4j.Guard;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.CapturedLog;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;

/** What goes wrong while one call is served costs that call, and is reported as what it is. */
class ServingFaultTest {
  private static final String DRIVER = "org.freedesktop.DBus";

  @BusInterface(INTERFACE)
  interface Counter {
    int count(List<Variant> values);

    @Property
    int total();
  }

  static final class Service implements Counter {
    public static void main(String[] arguments) {
      Bus bus = Bus.builder().address(arguments[0]).connect();
      bus.export(PATH, Counter.class, new Service());
      bus.requestName(INTERFACE);
      System.out.println("ready");
      bus.awaitClosed();
    }

    @Override
    public int count(List<Variant> values) {
      return values.size();
    }

    @Override
    public int total() {
      return 0;
    }
  }

  private static void assertErrno(int errno, ThrowingCallable call) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(BusException.class, e -> assertThat(e.errno()).isEqualTo(errno));
  }

  @Test
  void failedLookUpOfTheCallerIsLoggedAndIsNoDenial() throws IOException {
    PrivateBus daemon = PrivateBus.start();
    try (TestBus buses = new TestBus(daemon);
        Stream<Path> files = Files.list(daemon.folder());
        CapturedLog log = new CapturedLog()) {
      Path config = files.filter(file -> file.toString().endsWith(".conf")).findAny().orElseThrow();
      String rule =
          "<deny send_interface='" + DRIVER + "' send_member='GetConnectionCredentials'/>";
      Files.writeString(config, Files.readString(config).replace("</policy>", rule + "</policy>"));
      Bus client = buses.connect();
      client.call(DRIVER, "/org/freedesktop/DBus", DRIVER, "ReloadConfig", "");
      Bus service = buses.connect();
      service.export(PATH, Counter.class, new Service(), Guard.sameUserOrRoot());
      String name = service.uniqueName();

      assertErrno(Errno.EAGAIN, () -> client.proxy(Counter.class, name, PATH).count(List.of()));
      assertErrno(
          Errno.EAGAIN, () -> client.call(name, PATH, DRIVER + ".Properties", "GetAll", "s", ""));
      assertErrno(
          Errno.EAGAIN,
          () -> client.call(name, "/", DRIVER + ".ObjectManager", "GetManagedObjects", ""));
      assertThat(log.entries()).filteredOn(line -> line.contains("look-up")).hasSize(3);
    }
  }

  @Test
  void argumentsThatOutgrowTheHeapCostOnlyTheirCall() {
    try (TestBus buses = new TestBus(PrivateBus.start())) {
      Child service = buses.start(Command.java(List.of("-Xmx32m"), Service.class, buses.address()));
      assertThat(service.readLine()).isEqualTo("ready");
      Counter counter = buses.connect().proxy(Counter.class, INTERFACE, PATH);
      Variant tiny = Variant.of("y", (byte) 1);
      assertErrno(Errno.ENOBUFS, () -> counter.count(Collections.nCopies(900_000, tiny)));
      assertThat(counter.count(List.of(tiny))).isEqualTo(1);
    }
  }
}
