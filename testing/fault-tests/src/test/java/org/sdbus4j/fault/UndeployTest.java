package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sdbus4j.internal.support.Threads;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;

class UndeployTest {
  @ParameterizedTest
  @CsvSource({"bundled, jdk", "bundled, native", "shared, jdk", "shared, native"})
  void applicationIsCollectedAfterItsLastClose(String library, String use) {
    try (PrivateBus bus = PrivateBus.start()) {
      Command container =
          Command.java(Container.class, library, use)
              .env("DBUS_SESSION_BUS_ADDRESS", bus.address());
      assertThat(container.output()).isEqualTo("collected");
    }
  }

  @Test
  void sharedThreadHoldsNothingOfItsMaker() throws Exception {
    List<Thread> made = new ArrayList<>();
    Runnable make = () -> made.add(Threads.shared("shared", () -> {}));
    Reference<ClassLoader> loader = Container.deploy(Maker.class, false, make);
    Await.until(
        "the maker's loader is collected",
        () -> {
          System.gc();
          return loader.refersTo(null);
        });
    assertThat(made.get(0).getThreadGroup().getParent()).isNull();
  }

  public static final class Maker implements Consumer<Runnable> {
    @Override
    public void accept(Runnable make) {
      make.run();
    }
  }

  /** Runs an application on a thread that outlives it, as a servlet container does. */
  static final class Container {
    public static void main(String[] arguments) throws Exception {
      Reference<ClassLoader> loader =
          deploy(DeployedApp.class, arguments[0].equals("bundled"), arguments[1]);
      Await.until(
          "the application's loader is collected",
          () -> {
            System.gc();
            return loader.refersTo(null);
          });
      System.out.println("collected");
    }

    @SuppressWarnings("unchecked") // Each caller passes what its application takes.
    static Reference<ClassLoader> deploy(Class<?> app, boolean bundled, Object argument)
        throws Exception {
      List<URL> path = new ArrayList<>();
      for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
        path.add(Path.of(entry).toUri().toURL());
      }
      ClassLoader parent = bundled ? ClassLoader.getPlatformClassLoader() : hiding(app.getName());
      Thread thread = Thread.currentThread();
      ClassLoader usual = thread.getContextClassLoader();
      try (URLClassLoader loader = new URLClassLoader(path.toArray(URL[]::new), parent)) {
        thread.setContextClassLoader(loader);
        ((Consumer<Object>) loader.loadClass(app.getName()).getConstructor().newInstance())
            .accept(argument);
        return new WeakReference<>(loader);
      } finally {
        thread.setContextClassLoader(usual);
      }
    }

    private static ClassLoader hiding(String prefix) {
      return new ClassLoader(Container.class.getClassLoader()) {
        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
          if (name.startsWith(prefix)) {
            throw new ClassNotFoundException(name);
          }
          return super.loadClass(name, resolve);
        }
      };
    }
  }
}
