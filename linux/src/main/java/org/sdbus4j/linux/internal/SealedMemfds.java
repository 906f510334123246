package org.sdbus4j.linux.internal;

import static org.sdbus4j.linux.internal.Abi.ALL_FOUR_SEALS;
import static org.sdbus4j.linux.internal.Abi.F_ADD_SEALS;

import java.io.EOFException;
import java.io.IOException;

/** Memfds whose content can never change, by their numbers. */
public final class SealedMemfds {
  private static final int CHUNK = 64 * 1024;

  private SealedMemfds() {}

  /** Makes one with that content. */
  public static int create(byte[] source, int offset, int length) throws ErrnoException {
    int fd = NewDescriptors.memfdNumber("sdbus4j");
    try (NativeMemory chunk = new NativeMemory(CHUNK)) {
      for (int done = 0; done < length; ) {
        int count = Math.min(CHUNK, length - done);
        chunk.put(0, source, offset + done, count);
        int written = Libc.pwrite(fd, chunk.address(0), count, done);
        done += Libc.check(written, "Cannot fill a memfd");
      }
      Libc.check(Libc.fcntl(fd, F_ADD_SEALS, ALL_FOUR_SEALS), "Cannot seal a memfd");
      return fd;
    } catch (ErrnoException | RuntimeException | Error e) {
      close(fd);
      throw e;
    }
  }

  /** Copies exactly that many bytes out of one. */
  public static void read(int fd, long position, byte[] target, int offset, int length)
      throws IOException {
    try (NativeMemory chunk = new NativeMemory(CHUNK)) {
      for (int done = 0; done < length; ) {
        int most = Math.min(CHUNK, length - done);
        int count = Libc.pread(fd, chunk.address(0), most, position + done);
        if (Libc.check(count, "Cannot read a memfd") == 0) {
          throw new EOFException("A memfd is shorter than its sender said");
        }
        chunk.get(0, target, offset + done, count);
        done += count;
      }
    }
  }

  /** Closes one. */
  public static void close(int fd) {
    Libc.close(fd);
  }
}
