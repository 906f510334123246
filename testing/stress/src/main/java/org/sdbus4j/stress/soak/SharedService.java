package org.sdbus4j.stress.soak;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Guard;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.track.Track;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A daemon for everybody, which takes no care of its own against careless clients. */
@BusInterface(SharedService.NAME)
interface SharedService {
  String NAME = "org.example.Shared";
  String PATH = "/org/example/Shared";

  String echo(String text);

  /** Takes 10 ms. */
  void work(byte[] data);

  int configure(Map<String, Variant> options);

  void writeTo(UnixFd pipe) throws IOException;

  /** Tracks the caller. */
  void register();

  /** A long poll that is never answered. */
  Mono<String> awaitEvent(String topic);

  /** Follows the level of that many of the caller's objects, until the caller leaves. */
  void follow(int objects);

  /** The level of the caller's first object, as a stream gives it. */
  Mono<Integer> readBack();

  /** Makes {@link #work} take no time, or 10 ms again, and says how often it has run. */
  long hurry(boolean on);

  /** The live heap, the threads and the descriptors. */
  Usage usage();

  /** What callers export. */
  @BusInterface("org.example.Gauge")
  interface Gauge {
    @Property
    Flux<Integer> levelChanges();
  }

  /** Serves on the bus at the given address. */
  final class Daemon implements SharedService {
    private final Bus bus;
    private final Track clients;
    private boolean hurries;
    private long worked;

    private Daemon(Bus bus) {
      this.bus = bus;
      this.clients = Track.create(bus);
    }

    public static void main(String[] args) {
      try (Bus bus = Bus.connect(args[0])) {
        bus.export(PATH, SharedService.class, new Daemon(bus), Guard.sameUserOrRoot());
        bus.requestName(NAME);
        System.out.println("ready");
        bus.awaitClosed();
      }
    }

    @Override
    public String echo(String text) {
      return text;
    }

    @Override
    public void work(byte[] data) {
      LockSupport.parkNanos(hurries ? 0 : 10_000_000);
      worked++;
    }

    @Override
    public long hurry(boolean on) {
      hurries = on;
      return worked;
    }

    @Override
    public int configure(Map<String, Variant> options) {
      return options.size();
    }

    @Override
    public void writeTo(UnixFd pipe) throws IOException {
      try (pipe) {
        pipe.channel().write(ByteBuffer.allocate(1));
      }
    }

    @Override
    public void register() {
      clients.addSender(IncomingCall.current().message());
    }

    @Override
    public Mono<String> awaitEvent(String topic) {
      return Mono.never();
    }

    @Override
    public void follow(int objects) {
      for (int i = 0; i < objects; i++) {
        gauge(i).subscribe(level -> {}, gone -> {});
      }
    }

    @Override
    public Mono<Integer> readBack() {
      return gauge(0).next();
    }

    @Override
    public Usage usage() {
      return Usage.now();
    }

    private Flux<Integer> gauge(int index) {
      return bus.proxy(Gauge.class, IncomingCall.current().message().sender(), "/gauge" + index)
          .levelChanges();
    }
  }
}
