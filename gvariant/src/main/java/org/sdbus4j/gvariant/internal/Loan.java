package org.sdbus4j.gvariant.internal;

import java.lang.ref.Reference;
import java.nio.channels.ClosedChannelException;
import java.util.List;
import org.sdbus4j.gvariant.UnixFd;

/**
 * The numbers of a message's descriptors, for the length of one system call on one thread.
 *
 * <p>Until the loan is closed, each number means the same open file, even if another thread closes
 * its {@link UnixFd}. That close takes effect afterwards, so the system call should not block.
 */
public final class Loan implements AutoCloseable {
  private final List<UnixFd> owners;
  private final Descriptor[] descriptors;
  private final int[] numbers;
  private int borrowed;

  /**
   * Borrows all of the descriptors, or none.
   *
   * @throws IllegalStateException if one is closed
   */
  public Loan(List<UnixFd> owners) {
    this.owners = owners;
    this.descriptors = new Descriptor[owners.size()];
    this.numbers = new int[descriptors.length];
    try {
      for (; borrowed < descriptors.length; borrowed++) {
        UnixFd owner = owners.get(borrowed);
        descriptors[borrowed] = Descriptor.of(owner);
        numbers[borrowed] = descriptors[borrowed].borrow();
      }
    } catch (ClosedChannelException e) {
      Descriptor unusable = descriptors[borrowed];
      close();
      throw unusable.closed();
    }
  }

  public int count() {
    return numbers.length;
  }

  public int number(int index) {
    return numbers[index];
  }

  @Override
  public void close() {
    try {
      while (borrowed > 0) {
        descriptors[--borrowed].giveBack();
      }
    } finally {
      Reference.reachabilityFence(owners);
    }
  }
}
