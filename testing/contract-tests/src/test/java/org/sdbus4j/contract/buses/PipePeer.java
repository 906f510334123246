package org.sdbus4j.contract.buses;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import org.sdbus4j.Bus;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.CPeer;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.TestBus;

/** The methods {@code Open} and {@code Read} of {@link CPeer}, for a bus that it cannot reach. */
public final class PipePeer {
  private PipePeer() {}

  /** Starts a process that serves those methods: the one in C wherever it can connect. */
  public static void start(TestBus buses) {
    if (buses.isKernel()) {
      buses.start(Command.java(PipePeer.class, buses.address())).readLine();
    } else {
      buses.startPeer();
    }
  }

  public static void main(String[] args) {
    try (Bus bus = Bus.connect(args[0])) {
      bus.addObject(CPeer.PATH, PipePeer::answer).setFloating(true);
      bus.requestName(CPeer.NAME);
      System.out.println("ready");
      bus.awaitClosed();
    }
  }

  private static boolean answer(IncomingCall call) {
    try {
      if ("Open".equals(call.message().member())) {
        try (UnixFd.Pipe pipe = UnixFd.pipe()) {
          String text = call.message().reader().readString();
          pipe.sink().channel().write(ByteBuffer.wrap(text.getBytes(UTF_8)));
          pipe.sink().close();
          call.reply("h", pipe.source());
        }
      } else {
        try (UnixFd source = call.message().reader().readUnixFd()) {
          byte[] content = Channels.newInputStream(source.channel()).readAllBytes();
          call.reply("s", new String(content, UTF_8));
        }
      }
      return true;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
