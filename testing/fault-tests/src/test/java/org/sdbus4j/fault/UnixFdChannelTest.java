package org.sdbus4j.fault;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.fault.Steps.INTERFACE;
import static org.sdbus4j.fault.Steps.PATH;
import static org.sdbus4j.fault.Steps.blocked;
import static org.sdbus4j.fault.Steps.inThread;
import static org.sdbus4j.fault.Steps.listen;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.ByteChannel;
import java.nio.channels.Channels;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import jnr.unixsocket.UnixSocketChannel;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.TestBus;

class UnixFdChannelTest {
  private static final int O_NONBLOCK = 0x800;
  private static final int O_CLOEXEC = 0x80000;

  @TempDir Path folder;

  private static String readAll(UnixFd fd) throws IOException {
    try (InputStream input = Channels.newInputStream(fd.channel())) {
      return new String(input.readAllBytes(), UTF_8);
    }
  }

  private static void writeAndClose(UnixFd fd, String text) throws IOException {
    try (OutputStream output = Channels.newOutputStream(fd.channel())) {
      output.write(text.getBytes(UTF_8));
    }
  }

  private static int flags(UnixFd fd) throws IOException {
    String line = Files.readAllLines(Path.of("/proc/self/fdinfo/" + fd.number())).get(1);
    return Integer.parseInt(line.substring("flags:".length()).trim(), 8);
  }

  /** The kernel lets a pipe be read without waiting on request, and may refuse that to a FIFO. */
  private UnixFd.Pipe pipeOf(String kind) throws IOException {
    if (kind.equals("pipe")) {
      return UnixFd.pipe();
    }
    Path fifo = folder.resolve("fifo");
    Command.of("mkfifo", fifo.toString()).output();
    return new UnixFd.Pipe(UnixFd.open(fifo), UnixFd.open(fifo, WRITE));
  }

  @Test
  void optionsMeanWhatTheyDoInNio() throws IOException {
    Path file = folder.resolve("a %41 file");
    writeAndClose(UnixFd.open(file, WRITE, CREATE_NEW), "one");
    writeAndClose(UnixFd.open(file, APPEND), " two");
    writeAndClose(UnixFd.open(file, WRITE, CREATE), "O");
    assertThat(readAll(UnixFd.open(file, TRUNCATE_EXISTING))).isEqualTo("One two");
    writeAndClose(UnixFd.open(file, READ, WRITE, TRUNCATE_EXISTING), "3");
    assertThat(file).hasContent("3");
    assertThatIllegalArgumentException().isThrownBy(() -> UnixFd.open(file, READ, APPEND));
  }

  @Test
  void nameThatIsNoTextIsOpenedByItsBytes() throws IOException {
    Path file = Path.of(URI.create(folder.toUri() + "%ff%c3%a9"));
    Files.writeString(file, "found");
    assertThat(readAll(UnixFd.open(file))).isEqualTo("found");
  }

  @Test
  void errorsNameTheFileAndTheCause() throws IOException {
    Path missing = folder.resolve("missing");
    Path link = Files.createSymbolicLink(folder.resolve("link"), folder);
    assertThatThrownBy(() -> UnixFd.open(missing, CREATE))
        .isInstanceOf(NoSuchFileException.class)
        .hasMessageContaining(missing.toString());
    assertThatThrownBy(() -> UnixFd.open(link, WRITE, CREATE_NEW))
        .isInstanceOf(FileAlreadyExistsException.class);
    assertThatIOException()
        .isThrownBy(() -> UnixFd.open(link, NOFOLLOW_LINKS))
        .withMessageContaining("symbolic links");
    assertThatIOException()
        .isThrownBy(() -> readAll(UnixFd.open(link)))
        .withMessageContaining("Is a directory");
    assertThatIOException()
        .isThrownBy(() -> writeAndClose(UnixFd.open(Path.of("/dev/full"), WRITE), "x"))
        .withMessageContaining("No space left");
    assertThatIllegalArgumentException().isThrownBy(() -> UnixFd.memfd("x".repeat(250)));
  }

  @Test
  void misusedPipeFailsAtOnce() throws IOException {
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      ByteBuffer one = ByteBuffer.allocate(1);
      ByteChannel source = pipe.source().channel();
      ByteChannel sink = pipe.sink().channel();
      assertThatIOException()
          .isThrownBy(() -> sink.read(one))
          .withMessageContaining("writing only");
      assertThatIOException()
          .isThrownBy(() -> source.write(one))
          .withMessageContaining("reading only");
      assertThatIOException()
          .isThrownBy(pipe.source()::seekableChannel)
          .withMessageContaining("cannot seek");
      source.close();
      assertThatIOException()
          .isThrownBy(() -> sink.write(one))
          .withMessageContaining("Broken pipe");
      assertThatThrownBy(() -> source.read(one)).isInstanceOf(ClosedChannelException.class);
    }
  }

  @Test
  void memfdSeeksAndTruncatesAndSharesItsPosition() throws IOException {
    try (UnixFd memory = UnixFd.memfd("notes")) {
      SeekableByteChannel file = memory.seekableChannel();
      assertThat(file.write(UTF_8.encode("0123456789"))).isEqualTo(10);
      assertThat(file.truncate(20).size()).isEqualTo(10);
      assertThat(file.truncate(6).position()).isEqualTo(6);
      file.position(2);
      assertThat(readAll(memory.duplicate())).isEqualTo("2345");
      assertThat(file.position()).isEqualTo(6);
      file.position(1L << 32).write(ByteBuffer.allocate(1));
      assertThat(file.size()).isEqualTo((1L << 32) + 1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"pipe", "fifo"})
  void megabytesCrossInOrderWithEveryKindOfBuffer(String kind) throws IOException {
    byte[] data = new byte[3 << 20];
    new Random(5).nextBytes(data);
    int half = data.length / 2;
    try (UnixFd.Pipe pipe = pipeOf(kind)) {
      ByteChannel sink = pipe.sink().channel();
      Steps.Task<Integer> writer =
          inThread(
              () ->
                  sink.write(ByteBuffer.wrap(data, 0, half).asReadOnlyBuffer())
                      + sink.write(ByteBuffer.wrap(data).slice(half, half)));
      ByteBuffer first = ByteBuffer.allocateDirect(half);
      ByteBuffer second = ByteBuffer.allocate(half + 3).slice(3, half);
      while (second.hasRemaining()) {
        assertThat(pipe.source().channel().read(first.hasRemaining() ? first : second))
            .isPositive();
      }
      assertThat(writer.result()).isEqualTo(data.length);
      assertThat(ByteBuffer.allocate(data.length).put(first.flip()).put(second.flip()).array())
          .isEqualTo(data);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"pipe", "fifo"})
  void closeEndsWaitingReadsAndSparesTheNumbersNextOwner(String kind) throws IOException {
    try (UnixFd.Pipe pipe = pipeOf(kind)) {
      ByteChannel source = pipe.source().channel();
      Steps.Task<Throwable> reader = blocked(() -> source.read(ByteBuffer.allocate(1)));
      Steps.Task<Throwable> next = blocked(() -> source.read(ByteBuffer.allocate(1)));
      assertThat(flags(pipe.source()) & (O_NONBLOCK | O_CLOEXEC)).isEqualTo(O_CLOEXEC);
      pipe.source().close();
      try (UnixFd.Pipe later = UnixFd.pipe()) {
        writeAndClose(later.sink(), "untouched");
        assertThat(reader.result()).isInstanceOf(AsynchronousCloseException.class);
        assertThat(next.result()).isInstanceOf(ClosedChannelException.class);
        assertThat(readAll(later.source())).isEqualTo("untouched");
      }
      assertThatIOException()
          .isThrownBy(() -> writeAndClose(pipe.sink(), "x"))
          .withMessageContaining("Broken pipe");
    }
  }

  @Test
  void interruptEndsAWaitingReadAndLeavesTheChannelOpen() throws IOException {
    try (UnixFd.Pipe pipe = UnixFd.pipe()) {
      AtomicBoolean flagged = new AtomicBoolean();
      ByteChannel source = pipe.source().channel();
      Steps.Task<Throwable> reader =
          blocked(
              () -> {
                try {
                  source.read(ByteBuffer.allocate(1));
                } finally {
                  flagged.set(Thread.interrupted());
                }
              });
      reader.thread().interrupt();
      assertThat(reader.result()).isInstanceOf(InterruptedIOException.class);
      assertThat(flagged).isTrue();
      writeAndClose(pipe.sink(), "later");
      assertThat(readAll(pipe.source())).isEqualTo("later");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"pipe", "fifo"})
  void interruptedWriteSaysHowMuchWent(String kind) throws IOException {
    try (UnixFd.Pipe pipe = pipeOf(kind)) {
      ByteChannel sink = pipe.sink().channel();
      Steps.Task<Throwable> writer = blocked(() -> sink.write(ByteBuffer.allocate(4 << 20)));
      writer.thread().interrupt();
      int went = ((InterruptedIOException) writer.result()).bytesTransferred;
      sink.close();
      assertThat(readAll(pipe.source()).length()).isEqualTo(went).isPositive();
    }
  }

  @Test
  void socketIsReadAndWrittenByTwoWaitingThreads() throws IOException {
    UnixSocketChannel[] pair = UnixSocketChannel.pair();
    try (ByteChannel near = UnixFd.adopt(pair[0].getFD()).channel();
        ByteChannel far = UnixFd.adopt(pair[1].getFD()).channel()) {
      Steps.Task<Throwable> reader = blocked(() -> near.read(ByteBuffer.allocate(1)));
      Steps.Task<Throwable> writer = blocked(() -> near.write(ByteBuffer.allocate(16 << 20)));
      far.write(ByteBuffer.allocate(1));
      assertThat(reader.result()).isNull();
      assertThat(writer.future()).isNotDone();
      Channels.newInputStream(far).skipNBytes(16 << 20);
      assertThat(writer.result()).isNull();
    }
  }

  /** Uses a bus, and then a pipe. */
  static final class LateUser {
    public static void main(String[] arguments) throws IOException {
      Bus.connect(arguments[0]).close();
      System.out.println("bus closed");
      UnixFd.pipe().close();
    }
  }

  @Test
  @ExtendWith(BusExtension.class)
  void clientWithDescriptorsLoadsNeitherJnrNorSecureRandom(TestBus buses) {
    assertThat(Command.java(List.of("-verbose:class"), LateUser.class, buses.address()).output())
        .contains("bus closed", " com.kenai.jffi.Invoker ")
        .doesNotContain(" jnr.", " java.security.SecureRandom ");
  }

  @Test
  @ExtendWith(BusExtension.class)
  void pipeAndMemfdAreUsableAcrossABus(Bus bus, Bus service) throws IOException {
    BlockingQueue<Message> gifts = listen(service);
    try (UnixFd.Pipe pipe = UnixFd.pipe();
        UnixFd memory = UnixFd.memfd("page")) {
      memory.channel().write(UTF_8.encode("through both"));
      memory.seekableChannel().position(0);
      bus.emitSignal(PATH, INTERFACE, "Copy", "hh", memory, pipe.sink());
      pipe.sink().close();
      List<UnixFd> received = Await.next(gifts).descriptors();
      writeAndClose(received.get(1), readAll(received.get(0)));
      assertThat(readAll(pipe.source())).isEqualTo("through both");
    }
  }
}
