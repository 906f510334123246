package org.sdbus4j.linux.internal;

import com.kenai.jffi.LastError;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Loads jffi's native library, from the first folder that can hold code or else from the system.
 *
 * <p>jffi can unpack the library itself, but it starts the JDK's security providers only to name
 * the file, and knows no runtime folder. It still does so if all that is tried here fails.
 */
final class JffiStub {
  private static final String BOOT_PATH = "jffi.boot.library.path";
  private static final String FILE_NAME = "libjffi-1.2.so";

  private JffiStub() {}

  /** Gives jffi's errno of each thread, or throws a LinkageError. Nothing stays on disk. */
  static LastError load() {
    if (System.getProperty(BOOT_PATH) != null || System.getProperty("jffi.extract.name") != null) {
      return LastError.getInstance();
    }
    List<String> places = new ArrayList<>();
    File stub = unpack();
    if (stub != null) {
      places.add(stub.getParent());
    }
    Abi abi = Abi.current();
    if (abi != null) {
      places.add("/usr/lib/".concat(abi.multiarch).concat("/jni"));
    }
    places.add("/usr/lib/jni");
    // A property is the only way to tell jffi, which reads it once.
    System.setProperty(BOOT_PATH, String.join(File.pathSeparator, places));
    try {
      if (ModuleLayer.boot().findModule("java.logging").isEmpty()) {
        loadInPlaceOfJffi(places);
      }
      return LastError.getInstance();
    } finally {
      System.clearProperty(BOOT_PATH);
      if (stub != null) {
        remove(stub);
      }
    }
  }

  /**
   * Does the work of jffi's loader, the only part of jffi that needs java.logging to start. Where
   * that is not possible, the loader runs after all, and its error names the module.
   */
  private static void loadInPlaceOfJffi(List<String> places) {
    // The JVM binds a library to the class loader of whoever loads it.
    if (!Objects.equals(LastError.class.getClassLoader(), JffiStub.class.getClassLoader())) {
      return;
    }
    try {
      Field loaded = Class.forName("com.kenai.jffi.Init").getDeclaredField("loaded");
      if (loaded.trySetAccessible() && !loaded.getBoolean(null)) {
        System.load(firstStubIn(places).getAbsolutePath());
        loaded.setBoolean(null, true);
      }
    } catch (ReflectiveOperationException otherVersion) {
      // This jffi keeps its state elsewhere.
    } catch (IllegalCallerException denied) {
      throw new LinkageError("cannot load " + FILE_NAME, denied);
    }
  }

  private static File firstStubIn(List<String> places) {
    for (String place : places) {
      File stub = new File(place, FILE_NAME);
      if (stub.isFile()) {
        return stub;
      }
    }
    throw new UnsatisfiedLinkError(FILE_NAME + " is neither in jffi's native jar nor in " + places);
  }

  /** The property that names the first folder to unpack to. */
  static String folderProperty() {
    return System.getProperty("jffi.extract.dir") == null ? "java.io.tmpdir" : "jffi.extract.dir";
  }

  private static @Nullable File unpack() {
    File stub = unpackIn(System.getProperty(folderProperty()));
    return stub != null ? stub : unpackIn(System.getenv("XDG_RUNTIME_DIR"));
  }

  private static @Nullable File unpackIn(@Nullable String parent) {
    if (parent == null || parent.isEmpty() || parent.contains(File.pathSeparator)) {
      return null;
    }
    // The name need not be secret: making a folder fails if anything has that name already.
    File folder = new File(parent, "sdbus4j-".concat(Long.toHexString(System.nanoTime())));
    try {
      Files.createDirectory(
          folder.toPath(),
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    } catch (IOException | InvalidPathException | UnsupportedOperationException e) {
      return null;
    }
    File stub = new File(folder, FILE_NAME);
    // On a noexec mount, no file counts as executable.
    if (copyTo(stub) && stub.setExecutable(true) && stub.canExecute()) {
      return stub;
    }
    remove(stub);
    return null;
  }

  private static boolean copyTo(File stub) {
    ClassLoader loader = LastError.class.getClassLoader();
    String resource = String.join("/", "jni", processor().concat("-Linux"), FILE_NAME);
    try (InputStream packed = loader == null ? null : loader.getResourceAsStream(resource);
        OutputStream unpacked = new FileOutputStream(stub)) {
      return packed != null && packed.transferTo(unpacked) > 0;
    } catch (IOException e) {
      return false;
    }
  }

  private static String processor() {
    String name = System.getProperty("os.arch", "");
    return switch (name) {
      case "amd64" -> "x86_64";
      case "x86" -> "i386";
      default -> name;
    };
  }

  private static void remove(File stub) {
    stub.delete();
    stub.getParentFile().delete();
  }
}
