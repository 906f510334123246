package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.SEEK_CUR;
import static org.sdbus4j.linux.internal.Abi.SEEK_END;
import static org.sdbus4j.linux.internal.Abi.SEEK_SET;

import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.internal.Descriptor;

/** The channel of a file or a block device. The position is the kernel's, never a copy of it. */
final class SeekableDescriptorChannel extends DescriptorChannel implements SeekableByteChannel {

  SeekableDescriptorChannel(UnixFd owner, Descriptor descriptor, int access) {
    super(owner, descriptor, access, false);
  }

  @Override
  public long position() throws IOException {
    return borrowing(fd -> seek(fd, 0, SEEK_CUR));
  }

  @Override
  public SeekableByteChannel position(long position) throws IOException {
    requireNotNegative(position);
    borrowing(fd -> seek(fd, position, SEEK_SET));
    return this;
  }

  @Override
  public long size() throws IOException {
    return borrowing(SeekableDescriptorChannel::sizeOf);
  }

  @Override
  public SeekableByteChannel truncate(long size) throws IOException {
    requireNotNegative(size);
    borrowing(
        fd -> {
          requireWritable();
          if (size < sizeOf(fd)) {
            Libc.check(Libc.ftruncate(fd, size), "Cannot truncate a file");
          }
          return seek(fd, 0, SEEK_CUR) > size ? seek(fd, size, SEEK_SET) : size;
        });
    return this;
  }

  private static long sizeOf(int fd) throws ErrnoException {
    FileStatus status = FileStatus.of(fd);
    if (status.isRegular()) {
      return status.size();
    }
    // The status of a block device gives no size.
    long position = seek(fd, 0, SEEK_CUR);
    long end = seek(fd, 0, SEEK_END);
    seek(fd, position, SEEK_SET);
    return end;
  }

  private static long seek(int fd, long offset, int whence) throws ErrnoException {
    long position = Libc.lseek(fd, offset, whence);
    if (position < 0) {
      throw ErrnoException.last("Cannot seek in a file");
    }
    return position;
  }

  private static void requireNotNegative(long offset) {
    if (offset < 0) {
      throw new IllegalArgumentException("A position or size cannot be negative: " + offset);
    }
  }
}
