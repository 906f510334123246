package org.sdbus4j.gvariant;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.sdbus4j.gvariant.VariantTest.hex;

import java.nio.channels.ByteChannel;
import java.nio.channels.ClosedChannelException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.gvariant.internal.Descriptor;
import org.sdbus4j.gvariant.internal.DescriptorCalls;

public class UnixFdTest {
  private static final BlockingQueue<Integer> CLOSED = new LinkedBlockingQueue<>();

  /** Stands in for the system calls in all of this module's tests. */
  public static final class RecordedCalls implements DescriptorCalls {
    @Override
    public int duplicate(int descriptor) {
      return descriptor + 1000;
    }

    @Override
    public void close(int descriptor) {
      CLOSED.add(descriptor);
    }

    @Override
    public UnixFd open(Path file, OpenOption... options) {
      throw new UnsupportedOperationException();
    }

    @Override
    public UnixFd.Pipe pipe() {
      throw new UnsupportedOperationException();
    }

    @Override
    public UnixFd memfd(String name) {
      throw new UnsupportedOperationException();
    }

    @Override
    public ByteChannel channel(UnixFd owner, Descriptor descriptor) {
      throw new UnsupportedOperationException();
    }
  }

  @BeforeEach
  void forgetEarlierCalls() {
    CLOSED.clear();
  }

  @Test
  void closingFromManyThreadsClosesOnceAndSparesADuplicate() {
    UnixFd original = UnixFd.adopt(701);
    try (UnixFd duplicate = original.duplicate()) {
      IntStream.range(0, 64).parallel().forEach(i -> original.close());

      assertThat(CLOSED).containsOnlyOnce(701).doesNotContain(1701);
      assertThat(original.isOpen()).isFalse();
      assertThat(duplicate.number()).isEqualTo(1701);
    }
    assertThatIllegalStateException().isThrownBy(original::number);
    assertThatIllegalStateException().isThrownBy(original::duplicate);
  }

  @Test
  void aBorrowedNumberIsClosedOnlyWhenItIsGivenBack() throws ClosedChannelException {
    Descriptor descriptor = new Descriptor(705);
    assertThat(descriptor.borrow()).isEqualTo(705);
    descriptor.run();
    assertThatExceptionOfType(ClosedChannelException.class).isThrownBy(descriptor::borrow);
    assertThat(CLOSED).doesNotContain(705);

    descriptor.giveBack();
    descriptor.run();
    assertThat(CLOSED).containsOnlyOnce(705);
  }

  @Test
  void aForgottenDescriptorIsClosed() throws InterruptedException {
    assertThat(UnixFd.adopt(702).isOpen()).isTrue();
    Integer closed;
    do {
      System.gc();
      closed = CLOSED.poll(50, TimeUnit.MILLISECONDS);
    } while (closed == null || closed != 702);
  }

  @Test
  void handlesAreRenumberedWhenAValueJoinsAnother() {
    try (UnixFd first = UnixFd.adopt(703);
        UnixFd second = UnixFd.adopt(704)) {
      Variant inner = hex("h", "00000000").withDescriptors(List.of(second));
      Variant outer =
          Variant.build(
              Type.of("(hvh)"),
              writer -> {
                writer.openTuple();
                writer.writeUnixFd(first);
                writer.writeVariant(inner);
                writer.writeUnixFd(first);
                writer.closeContainer();
              });

      assertThat(outer.descriptors()).containsExactly(first, second);
      assertThat(outer.get(1).get(0).reader().readHandle()).isEqualTo(1);
      assertThat(outer.get(1).reader().readVariant().reader().readUnixFd()).isSameAs(second);
      assertThat(outer.get(2).reader().readUnixFd()).isSameAs(first);
    }
  }

  @Test
  void aHandleWithoutADescriptorCanOnlyBeReadAsAnIndex() {
    ValueReader reader = hex("h", "05000000").reader();

    assertThatExceptionOfType(ValueException.class)
        .isThrownBy(reader::readUnixFd)
        .withMessageContaining("handle 5 names no descriptor");
    assertThat(reader.readHandle()).isEqualTo(5);
  }
}
