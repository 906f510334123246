package org.sdbus4j.kdbus.internal.connection;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.kdbus.internal.device.DeviceOpener;
import org.sdbus4j.kdbus.internal.device.KernelDevice;
import org.sdbus4j.linux.internal.DeviceFile;
import org.sdbus4j.linux.internal.NativeCode;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ConnectOptions;
import org.sdbus4j.spi.Transport;
import org.sdbus4j.spi.TransportProvider;

/**
 * Opens {@code kernel:path=} addresses. With {@code metadata=all} in the address, each message also
 * brings its sender's executable, command line and control group. With {@code wait=kernel},
 * blocking calls use SYNC_REPLY; {@code wait=poll} is the default.
 */
public final class KdbusProvider implements TransportProvider {
  private static final String MOUNT = "/sys/fs/kdbus";

  @Override
  public boolean supports(String scheme) {
    return scheme.equals("kernel");
  }

  @Override
  public @Nullable String defaultAddress(boolean system) {
    // Without native code, only the socket can work.
    if (!new File(MOUNT + "/control").exists() || NativeCode.failure() != null) {
      return null;
    }
    return addressOf(Path.of(MOUNT, system ? "0-system" : DeviceFile.realUser() + "-user", "bus"));
  }

  /** A bus in a folder that this user may not enter is tried too, so that an error names it. */
  static @Nullable String addressOf(Path bus) {
    return Files.notExists(bus) ? null : "kernel:path=" + bus;
  }

  @Override
  public Transport connect(Address address, ConnectOptions options) {
    return connect(KernelDevice::open, address, options);
  }

  /** Connects to the {@code path} of an address, whatever its scheme, on any kdbusfs. */
  public static Transport connect(DeviceOpener opener, Address address, ConnectOptions options) {
    String path = address.get("path");
    if (path == null || path.isEmpty()) {
      throw new BusException(
          Errno.EINVAL,
          "A kdbus address needs a path, as in kernel:path=" + MOUNT + "/0-system/bus");
    }
    boolean allMetadata = choice(address, "metadata", "all") != null;
    boolean waitsInKernel = "kernel".equals(choice(address, "wait", "poll", "kernel"));
    KdbusTransport transport = KdbusTransport.open(opener, path, Hello.of(options, allMetadata));
    transport.limitMessageSize(options.messageSizeLimit());
    if (waitsInKernel) {
      transport.waitInKernel();
    }
    String guid = address.get("guid");
    if (guid != null && !guid.equalsIgnoreCase(transport.busId())) {
      transport.close();
      throw new BusException(
          Errno.EPERM, "The bus has the id " + transport.busId() + ", not " + guid);
    }
    return transport;
  }

  /** The value of a key, which must be one of those allowed, or null. */
  private static @Nullable String choice(Address address, String key, String... allowed) {
    String value = address.get(key);
    if (value != null && !List.of(allowed).contains(value)) {
      throw new BusException(
          Errno.EINVAL,
          "The key '"
              + key
              + "' can only be '"
              + String.join("' or '", allowed)
              + "', not "
              + value);
    }
    return value;
  }
}
