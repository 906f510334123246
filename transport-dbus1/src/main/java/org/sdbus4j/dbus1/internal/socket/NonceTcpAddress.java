package org.sdbus4j.dbus1.internal.socket;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ConnectOptions;

/** What a {@code nonce-tcp:} address names: a server that first wants the bytes of a file. */
record NonceTcpAddress(TcpAddress server, File nonceFile) implements ConnectTarget {
  private static final int NONCE_SIZE = 16;

  static NonceTcpAddress of(Address address) {
    AddressKeys.allowOnly(address, "host", "port", "family", "noncefile");
    String file = AddressKeys.text(address, "noncefile");
    if (file == null || file.isEmpty()) {
      throw AddressKeys.invalid(address, "it needs noncefile=, the file that the server wrote");
    }
    return new NonceTcpAddress(TcpAddress.serverOf(address), new File(file));
  }

  @Override
  public ByteStream connect(ConnectOptions options, ConnectDeadline deadline) throws IOException {
    byte[] nonce = readNonce();
    ByteStream stream = server.connect(options, deadline);
    try {
      int at = 0;
      while ((at += stream.write(nonce, at, nonce.length - at, List.of())) < nonce.length) {
        stream.await(false, true, deadline.remaining("the server to read the nonce"));
      }
      return stream;
    } catch (IOException | RuntimeException e) {
      stream.close();
      throw e;
    }
  }

  private byte[] readNonce() {
    // Opening a pipe could wait for ever, and the start of some other file is not for the server.
    if (nonceFile.exists() && (!nonceFile.isFile() || nonceFile.length() != NONCE_SIZE)) {
      throw new BusException(
          Errno.EINVAL, nonceFile + " is no nonce file: expected a plain file of 16 bytes");
    }
    try (InputStream input = new FileInputStream(nonceFile)) {
      return input.readNBytes(NONCE_SIZE);
    } catch (IOException e) {
      throw new BusException(
          nonceFile.exists() ? Errno.EACCES : Errno.ENOENT,
          "Cannot read the nonce file " + e.getMessage(),
          e);
    }
  }
}
