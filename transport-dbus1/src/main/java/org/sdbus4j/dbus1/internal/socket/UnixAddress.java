package org.sdbus4j.dbus1.internal.socket;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.UnixDomainSocketAddress;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.linux.internal.NativeCode;
import org.sdbus4j.spi.Address;
import org.sdbus4j.spi.ConnectOptions;

/**
 * The socket that a {@code unix:} address names. It is reached through native code if descriptors
 * are wanted and that code loads, and else through the JDK.
 *
 * @param name the path, or the name in the abstract namespace without its leading NUL
 */
public record UnixAddress(String name, boolean isAbstract) implements ConnectTarget {
  /** The 108 bytes of sun_path, less the NUL that follows a path or leads an abstract name. */
  private static final int MAX_NAME = 107;

  private static final int ENAMETOOLONG = 36;

  /** Why native sockets cannot be used, once that is known and logged. */
  private static final AtomicReference<@Nullable String> NATIVE_FAILURE = new AtomicReference<>();

  /** The same for listening alone. */
  private static final AtomicReference<@Nullable String> LISTEN_FAILURE = new AtomicReference<>();

  /** Fails with ENAMETOOLONG for a name that no socket can have. */
  public UnixAddress {
    if (name.getBytes(UTF_8).length > MAX_NAME) {
      throw new BusException(
          ENAMETOOLONG, "A socket's name has at most 107 bytes, unlike '" + name + "'");
    }
  }

  /** Reads the keys of an address, or throws a {@link BusException} that says what is wrong. */
  static UnixAddress of(Address address) {
    String path = AddressKeys.text(address, "path");
    String abstractName = AddressKeys.text(address, "abstract");
    String name = path == null ? abstractName : path;
    if (name == null || name.isEmpty() || (path != null && abstractName != null)) {
      throw AddressKeys.invalid(
          address,
          "it needs either path= or abstract=; a server may give dir=, tmpdir= or runtime=yes instead");
    }
    AddressKeys.allowOnly(address, "path", "abstract");
    return new UnixAddress(name, path == null);
  }

  /**
   * Like {@link #of}, but {@code dir=} or {@code tmpdir=} stands for a new socket in that folder,
   * and {@code runtime=yes} for the user bus's usual place.
   */
  static UnixAddress toListenOn(Address address, String uniqueText) {
    if (address.keys().contains("runtime")) {
      return inRuntimeFolder(address);
    }
    String key = address.keys().contains("dir") ? "dir" : "tmpdir";
    String folder = AddressKeys.text(address, key);
    if (folder == null || folder.isEmpty()) {
      return of(address);
    }
    AddressKeys.allowOnly(address, key);
    return new UnixAddress(folder + "/dbus-" + uniqueText, false);
  }

  private static UnixAddress inRuntimeFolder(Address address) {
    AddressKeys.allowOnly(address, "runtime");
    if (!"yes".equals(address.get("runtime"))) {
      throw AddressKeys.invalid(address, "runtime= can only be yes");
    }
    String folder = System.getenv("XDG_RUNTIME_DIR");
    if (folder == null || folder.isEmpty()) {
      throw new BusException(
          Errno.ENOMEDIUM,
          "runtime=yes needs XDG_RUNTIME_DIR. Set it, or add ';unix:tmpdir=/tmp' to fall back on");
    }
    return new UnixAddress(folder + "/bus", false);
  }

  @Override
  public ByteStream connect(ConnectOptions options, ConnectDeadline deadline) throws IOException {
    return options.watchBind()
        ? BindWatch.connect(this, options.passDescriptors(), deadline)
        : connectNow(options.passDescriptors(), deadline);
  }

  ByteStream connectNow(boolean descriptors, ConnectDeadline deadline) throws IOException {
    if (triesNativeCode(descriptors)) {
      try {
        return NativeSocketStream.connect(this, deadline);
      } catch (LinkageError e) {
        nativeCodeFailed(NativeCode.explain(e));
      }
    }
    if (needsJnr()) {
      try {
        return JnrSockets.connect(this, whyNoDescriptors(descriptors), deadline);
      } catch (LinkageError e) {
        throw unreachable(NativeCode.explain(e));
      }
    }
    return JdkSockets.connect(
        jdkPath(NATIVE_FAILURE.get()), whyNoDescriptors(descriptors), deadline);
  }

  Acceptor bind(boolean descriptors) throws IOException {
    if (triesNativeCode(descriptors)) {
      try {
        return NativeSocketStream.listen(this);
      } catch (LinkageError e) {
        // Only listening needs jnr-unixsocket, so clients keep their descriptors.
        if (LISTEN_FAILURE.compareAndSet(null, NativeCode.explain(e))) {
          warn("Servers", LISTEN_FAILURE.get());
        }
        return listenWithJdk(String.valueOf(LISTEN_FAILURE.get()));
      }
    }
    if (needsJnr()) {
      try {
        return JnrSockets.listen(this, whyNoDescriptors(descriptors));
      } catch (LinkageError e) {
        throw unreachable(NativeCode.explain(e));
      }
    }
    return listenWithJdk(whyNoDescriptors(descriptors));
  }

  /** The socket's file; null if it has none, or one that this JVM's locale cannot spell. */
  @Nullable Path file() {
    try {
      Path file = isAbstract ? null : Path.of(name);
      boolean ascii = name.getBytes(UTF_8).length == name.length();
      return ascii || "UTF-8".equals(System.getProperty("native.encoding")) ? file : null;
    } catch (InvalidPathException e) {
      return null;
    }
  }

  /** The name as sun_path holds it. */
  String kernelName() {
    return isAbstract ? "\0".concat(name) : name;
  }

  @Override
  public String toString() {
    return (isAbstract ? "unix:abstract=" : "unix:path=") + Address.escape(name);
  }

  private boolean triesNativeCode(boolean descriptors) {
    if (!descriptors && suitsJdk()) {
      return false;
    }
    String failure = NativeCode.failure();
    if (failure != null) {
      nativeCodeFailed(failure);
    }
    return NATIVE_FAILURE.get() == null;
  }

  private boolean suitsJdk() {
    return file() != null && name.getBytes(UTF_8).length < MAX_NAME;
  }

  private boolean needsJnr() {
    return !suitsJdk() && NativeCode.lacksOnlyLayouts();
  }

  private Acceptor listenWithJdk(String whyNoDescriptors) throws IOException {
    Path file = jdkPath(LISTEN_FAILURE.get() != null ? LISTEN_FAILURE.get() : NATIVE_FAILURE.get());
    return JdkSockets.listen(UnixDomainSocketAddress.of(file), whyNoDescriptors);
  }

  private Path jdkPath(@Nullable String nativeFailure) {
    if (!suitsJdk()) {
      throw unreachable(nativeFailure);
    }
    return Path.of(name);
  }

  private static BusException unreachable(@Nullable String nativeFailure) {
    return new BusException(
        Errno.EOPNOTSUPP,
        "The JDK's sockets take only a path, of up to 106 bytes that the locale can spell, and "
            + nativeFailure);
  }

  private static String whyNoDescriptors(boolean wanted) {
    String failure = NATIVE_FAILURE.get();
    return wanted && failure != null ? failure : "it was built with passDescriptors(false)";
  }

  private static void nativeCodeFailed(String reason) {
    if (NATIVE_FAILURE.compareAndSet(null, reason)) {
      warn("Connections", reason);
    }
  }

  private static void warn(String who, @Nullable String reason) {
    System.getLogger("org.sdbus4j")
        .log(
            Level.WARNING,
            who
                + " cannot pass file descriptors, since "
                + reason
                + ". If none are needed, passDescriptors(false) avoids this warning");
  }
}
