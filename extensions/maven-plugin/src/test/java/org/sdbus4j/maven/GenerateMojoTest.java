package org.sdbus4j.maven;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.maven.artifact.Artifact;
import org.apache.maven.artifact.DefaultArtifact;
import org.apache.maven.plugin.AbstractMojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugin.logging.SystemStreamLog;
import org.apache.maven.project.MavenProject;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The goal, without Maven around it. scripts/builds runs it in real builds. */
class GenerateMojoTest {
  private static final FileTime LONG_AGO = FileTime.fromMillis(1_000_000);
  private static final String LAMP = "org/example/bus/Lamp.java";
  private static final String DOOR = "org/example/bus/Door.java";

  @TempDir Path folder;
  private final List<String> log = new ArrayList<>();
  private final MavenProject project = new MavenProject();
  private String pluginVersion = "1";
  private Path input;
  private Path output;

  @BeforeEach
  void makeProject() throws IOException {
    input = folder.resolve("src/main/dbus");
    output = folder.resolve("target/generated");
    project.setFile(folder.resolve("pom.xml").toFile());
    project.getBuild().setDirectory(folder.resolve("target").toString());
    Files.writeString(folder.resolve("plugin.jar"), "code");
    declare("Lamp", "Toggle");
    declare("Door", "Open");
  }

  @Test
  void generatesEachInterfaceAndAddsTheFolderToTheSources() throws Exception {
    build();

    assertThat(files(output)).containsExactly(DOOR, LAMP);
    assertThat(output.resolve(LAMP)).content().contains("void toggle();");
    assertThat(project.getCompileSourceRoots()).containsExactly(output.toString());
  }

  @Test
  void secondBuildTouchesNothingAndStillAddsTheFolder() throws Exception {
    build();
    project.getCompileSourceRoots().clear();
    age();

    build();

    assertThat(log).containsExactly("The 2 generated sources are up to date");
    assertThat(touched(folder)).isEmpty();
    assertThat(project.getCompileSourceRoots()).containsExactly(output.toString());
  }

  @Test
  void changedXmlRewritesOnlyItsSourceEvenWithTheSameSizeAndTime() throws Exception {
    build();
    declare("Door", "Shut");
    age();

    build();

    assertThat(touched(output)).containsExactly(DOOR);
    assertThat(output.resolve(DOOR)).content().contains("void shut();");
  }

  @Test
  void changedSettingIsAChange() throws Exception {
    build();
    build(mojo -> mojo.style = "future");
    assertThat(output.resolve(LAMP)).content().contains("CompletableFuture<Void> toggle();");

    build(mojo -> mojo.style = "mono");
    assertThat(output.resolve(LAMP)).content().contains("Mono<Void> toggle();");
  }

  @Test
  void chosenMembersGetTheirOwnTypes() throws Exception {
    build(
        mojo -> {
          mojo.futures = List.of("Toggle");
          mojo.monos = List.of("Open");
          mojo.optionals = List.of("org.example.Door.Level");
        });

    assertThat(output.resolve(LAMP))
        .content()
        .contains("CompletableFuture<Void> toggle();", "int level();");
    assertThat(output.resolve(DOOR))
        .content()
        .contains("Mono<Void> open();", "Optional<Integer> level();");
  }

  @Test
  void namedStructIsOneRecordThatGoesWithItsName() throws Exception {
    build(mojo -> mojo.structs = List.of("Point=(dd):x,y"));
    assertThat(output.resolve("org/example/bus/Point.java")).content().contains("double x");
    assertThat(output.resolve(LAMP)).content().contains("move(Point to)");
    assertThat(output.resolve(DOOR)).content().contains("move(Point to)");

    build();
    assertThat(output.resolve("org/example/bus/Point.java")).doesNotExist();
  }

  @Test
  void namesInTheXmlCountOnlyWithBetterNames() throws Exception {
    Files.writeString(
        input.resolve("Lamp.xml"),
        """
        <node><interface name='org.example.Lamp'>
          <property name='Color' type='(ddd)' access='read'>
            <annotation name='org.qtproject.QtDBus.QtTypeName' value='Rgb'/>
          </property>
        </interface></node>
        """);

    build();
    assertThat(output.resolve(LAMP)).content().contains("Rgb color();");

    build(mojo -> mojo.betterNames = false);
    assertThat(output.resolve(LAMP)).content().doesNotContain("Rgb");
  }

  @Test
  void anotherVersionOrSnapshotOfThePluginIsAChange() throws Exception {
    build();
    pluginVersion = "2";
    build();
    assertThat(log).singleElement().asString().startsWith("Generated 2 sources");

    Files.writeString(folder.resolve("plugin.jar"), "newer code");
    build();
    assertThat(log).singleElement().asString().startsWith("Generated 2 sources");
  }

  @Test
  void deletedOrEditedOutputComesBack() throws Exception {
    build();
    String lamp = Files.readString(output.resolve(LAMP));

    Files.delete(output.resolve(LAMP));
    build();
    assertThat(output.resolve(LAMP)).hasContent(lamp);

    Files.writeString(output.resolve(LAMP), lamp + "edited");
    build();
    assertThat(output.resolve(LAMP)).hasContent(lamp);
  }

  @Test
  void removesTheSourceOfAnInterfaceThatIsGoneAndNothingElse() throws Exception {
    build();
    Files.writeString(output.resolve("org/example/bus/Mine.java"), "class Mine {}");
    Files.copy(output.resolve(DOOR), output.resolve("org/example/bus/OfTheCommand.java"));
    Files.delete(input.resolve("Door.xml"));

    build();

    assertThat(files(output))
        .containsExactly(LAMP, "org/example/bus/Mine.java", "org/example/bus/OfTheCommand.java");
  }

  @Test
  void anotherPackageLeavesNothingOfTheOldOne() throws Exception {
    build();
    build(mojo -> mojo.packageName = "net.home");

    assertThat(files(output)).containsExactly("net/home/Door.java", "net/home/Lamp.java");
    assertThat(output.resolve("org")).doesNotExist();
  }

  @Test
  void fileThatTheUserTookOverIsNeitherReplacedNorRemoved() throws Exception {
    build();
    Files.writeString(output.resolve(DOOR), "mine");
    declare("Lamp", "Dim");
    age();

    assertThatThrownBy(this::build)
        .hasMessageStartingWith(output.resolve(DOOR) + " is not a generated file");
    assertThat(touched(folder)).isEmpty();

    Files.delete(input.resolve("Door.xml"));
    build();
    assertThat(output.resolve(DOOR)).hasContent("mine");
  }

  @Test
  void missingFolderGivesNoSources() throws Exception {
    build();
    Files.move(input, folder.resolve("elsewhere"));

    build();

    assertThat(log).contains("There is no folder " + input);
    assertThat(files(output)).isEmpty();
  }

  @Test
  void executionsThatShareAFolderKeepEachOthersFilesAlsoWhenInterfacesChangeSides()
      throws Exception {
    build(only("first", "Lamp"), only("second", "Door"));
    age();
    build(only("first", "Lamp"), only("second", "Door"));
    assertThat(touched(folder)).isEmpty();

    build(only("first", "Door"), only("second", "Lamp"));
    assertThat(files(output)).containsExactly(DOOR, LAMP);
  }

  @Test
  void executionsThatGenerateTheSameClassAreNamed() throws Exception {
    build(only("first", "Lamp"));

    assertThatThrownBy(() -> build(only("first", "Lamp"), only("second", "Lamp")))
        .hasMessageStartingWith("The executions 'first' and 'second' both generate " + LAMP);
  }

  @Test
  void faultHasItsFileAndLineInEveryBuildAndChangesNothing() throws Exception {
    build();
    Path file = input.resolve("Door.xml");
    Files.writeString(file, Files.readString(file).replace("type='i'", "type='z'"));
    age();

    for (int i = 0; i < 2; i++) {
      assertThatThrownBy(this::build)
          .isInstanceOf(MojoFailureException.class)
          .hasMessageStartingWith(file + ":4: ");
    }
    assertThat(touched(folder)).isEmpty();
  }

  @Test
  void badSettingIsNamed() {
    assertThatThrownBy(() -> build(mojo -> mojo.packageName = "../up"))
        .hasMessageEndingWith("check <packageName>");
    assertThatThrownBy(() -> build(only("default", "Window")))
        .hasMessageContainingAll("org.example.Window", "<interfaces>");
    assertThatThrownBy(() -> build(mojo -> mojo.style = "fast"))
        .hasMessageStartingWith("<style> is 'fast'");
    assertThatThrownBy(() -> build(mojo -> mojo.structs = Arrays.asList((String) null)))
        .hasMessageStartingWith("<structs> has an empty element");
    assertThat(output).doesNotExist();
  }

  @Test
  void damagedStatusIsAChangeAndRemovesNothingOutsideTheOutput() throws Exception {
    build();
    Path outside = Files.copy(output.resolve(DOOR), folder.resolve("target/Outside.java"));
    Path statuses = folder.resolve("target/sdbus4j-status");
    Path status = statuses.resolve(files(statuses).get(0));
    Files.writeString(
        status, "00 ../Outside.java\n00 " + outside + "\n" + Files.readString(status));

    build();

    assertThat(log).singleElement().asString().endsWith("0 written, 0 removed");
    assertThat(outside).exists();
  }

  private void declare(String name, String method) throws IOException {
    Files.createDirectories(input);
    Files.writeString(
        input.resolve(name + ".xml"),
        """
        <node>
          <interface name='org.example.%s'>
            <method name='%s'/>
            <property name='Level' type='i' access='read'/>
            <method name='Move'><arg name='to' type='(dd)'/></method>
          </interface>
        </node>
        """
            .formatted(name, method));
  }

  private static Consumer<GenerateMojo> only(String executionId, String name) {
    return mojo -> {
      mojo.executionId = executionId;
      mojo.interfaces = List.of("org.example." + name);
    };
  }

  private void build() throws AbstractMojoExecutionException {
    build(mojo -> {});
  }

  @SafeVarargs
  private void build(Consumer<GenerateMojo>... executions) throws AbstractMojoExecutionException {
    log.clear();
    Map<String, Object> context = new HashMap<>();
    for (Consumer<GenerateMojo> settings : executions) {
      GenerateMojo mojo = newMojo();
      mojo.setPluginContext(context);
      settings.accept(mojo);
      mojo.execute();
    }
  }

  private GenerateMojo newMojo() {
    Artifact plugin = new DefaultArtifact("g", "a", pluginVersion, "runtime", "jar", "", null);
    plugin.setFile(folder.resolve("plugin.jar").toFile());
    GenerateMojo mojo = new GenerateMojo();
    mojo.project = project;
    mojo.pluginArtifacts = List.of(plugin);
    mojo.executionId = "default";
    mojo.packageName = "org.example.bus";
    mojo.sourceDirectory = input.toFile();
    mojo.outputDirectory = output.toFile();
    mojo.style = "blocking";
    mojo.betterNames = true;
    mojo.setLog(
        new SystemStreamLog() {
          @Override
          public void info(CharSequence line) {
            log.add(line.toString());
          }
        });
    return mojo;
  }

  /** Lets {@link #touched} tell what is written from now on. */
  private void age() throws IOException {
    for (String file : files(folder)) {
      if (!file.equals("plugin.jar")) {
        Files.setLastModifiedTime(folder.resolve(file), LONG_AGO);
      }
    }
  }

  private static List<String> touched(Path root) throws IOException {
    return files(root).stream()
        .filter(file -> !file.equals("plugin.jar"))
        .filter(file -> root.resolve(file).toFile().lastModified() != LONG_AGO.toMillis())
        .toList();
  }

  private static List<String> files(Path root) throws IOException {
    try (Stream<Path> files = Files.walk(root)) {
      return files
          .filter(Files::isRegularFile)
          .map(file -> root.relativize(file).toString())
          .sorted()
          .toList();
    }
  }
}
