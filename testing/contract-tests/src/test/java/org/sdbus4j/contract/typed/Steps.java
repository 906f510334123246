package org.sdbus4j.contract.typed;

import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;

import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.sdbus4j.Bus;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.TestBus;
import reactor.core.publisher.Flux;

/** The steps that the tests of typed interfaces share. */
final class Steps {
  static final String PROPERTIES = "org.freedesktop.DBus.Properties";
  static final String MANAGER = "org.freedesktop.DBus.ObjectManager";

  private Steps() {}

  /** Exports an object, takes the example's name, and returns the client's proxy. */
  static <T> T serve(Bus service, Bus client, Class<T> type, T object) {
    service.export(PATH, type, object).setFloating(true);
    service.requestName(NAME);
    return client.proxy(type, NAME, PATH);
  }

  /** A stream's elements, and then its error. */
  static BlockingQueue<Object> collect(Flux<?> stream) {
    BlockingQueue<Object> seen = new LinkedBlockingQueue<>();
    stream.subscribe(seen::add, seen::add);
    return seen;
  }

  static Variant managedObjects(Bus client, String path) {
    return client.call(NAME, path, MANAGER, "GetManagedObjects").body().get(0);
  }

  static Command busctl(TestBus buses, String... words) {
    return Command.of("busctl", "--address=" + buses.running().busctlAddress(), "--")
        .arguments(words);
  }
}
