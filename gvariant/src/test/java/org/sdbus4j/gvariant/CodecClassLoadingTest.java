package org.sdbus4j.gvariant;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.lang.module.ModuleFinder;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CodecClassLoadingTest {
  @TempDir Path folder;

  private Path compile(String directives) throws IOException {
    Path module =
        Files.writeString(folder.resolve("module-info.java"), "module app {" + directives + "}");
    Path source =
        Files.writeString(folder.resolve("R.java"), "package app.model; record R(int n) {}");
    Path classes = folder.resolve("classes");
    String[] arguments = {"-d", classes.toString(), module.toString(), source.toString()};
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments)).isZero();
    return classes;
  }

  private Class<?> loadInModule(String directives) throws Exception {
    ModuleLayer boot = ModuleLayer.boot();
    var graph =
        boot.configuration()
            .resolve(ModuleFinder.of(compile(directives)), ModuleFinder.of(), Set.of("app"));
    return boot.defineModulesWithOneLoader(graph, null).findLoader("app").loadClass("app.model.R");
  }

  @Test
  void aClosedPackageIsNamedWithItsFix() throws Exception {
    Class<?> closed = loadInModule("");
    assertThatThrownBy(() -> Codec.of(closed))
        .isInstanceOf(ValueException.class)
        .hasMessageContaining("add 'opens app.model;' to module app");
  }

  @Test
  void anOpenPackageNeedsNoPublicRecords() throws Exception {
    Object value = Variant.parse("(1,)").as(loadInModule("opens app.model;"));
    assertThat(value).hasToString("R[n=1]");
  }

  @Test
  void cachedCodecsDoNotPinAClassLoader() throws Exception {
    WeakReference<ClassLoader> loader = useAndDrop(compile(""));
    for (int i = 0; i < 20 && !loader.refersTo(null); i++) {
      System.gc();
    }
    assertThat(loader.get()).isNull();
  }

  private static WeakReference<ClassLoader> useAndDrop(Path classes) throws Exception {
    try (URLClassLoader loader = new URLClassLoader(new URL[] {classes.toUri().toURL()})) {
      Class<?> record = loader.loadClass("app.model.R");
      assertThat(Codec.of(record).type()).hasToString("(i)");
      Object value = Variant.parse("(1,)").as(record);
      assertThat(Variant.of("a{sv}", value)).hasToString("{'n': <1>}");
      return new WeakReference<>(loader);
    }
  }
}
