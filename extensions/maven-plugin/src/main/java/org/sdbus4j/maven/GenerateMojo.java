package org.sdbus4j.maven;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.maven.artifact.Artifact;
import org.apache.maven.plugin.AbstractMojo;
import org.apache.maven.plugin.MojoExecutionException;
import org.apache.maven.plugin.MojoFailureException;
import org.apache.maven.plugins.annotations.LifecyclePhase;
import org.apache.maven.plugins.annotations.Mojo;
import org.apache.maven.plugins.annotations.Parameter;
import org.apache.maven.project.MavenProject;
import org.sdbus4j.tools.generate.Generator;
import org.sdbus4j.tools.generate.GeneratorException;

/** Generates a typed Java interface for each D-Bus interface in a folder of introspection XML. */
@Mojo(name = "generate", defaultPhase = LifecyclePhase.GENERATE_SOURCES, threadSafe = true)
@SuppressWarnings("NullAway.Init") // Maven sets the fields.
public final class GenerateMojo extends AbstractMojo {
  /** The Java package of the generated code. */
  @Parameter(required = true)
  String packageName;

  /** The folder that is searched for XML files. If it is missing, nothing is generated. */
  @Parameter(defaultValue = "${project.basedir}/src/main/dbus")
  File sourceDirectory;

  /** The folder for the generated code. It is added to the sources of the project. */
  @Parameter(
      defaultValue =
          "${project.build.directory}/generated-sources/dbus-${mojoExecution.executionId}")
  File outputDirectory;

  /** The D-Bus interfaces to take. By default, all but the standard ones. */
  @Parameter List<String> interfaces = List.of();

  /** What calls return: "blocking" for the plain value, "future" or "mono". */
  @Parameter(defaultValue = "blocking")
  String style;

  /** Whether structs get their names from the XML, and short names otherwise. */
  @Parameter(defaultValue = "true")
  boolean betterNames;

  /** Names for structs, such as "Secret=(oayays):session,parameters,value,contentType". */
  @Parameter List<String> structs = List.of();

  /** The members that return a CompletableFuture, each as "Member" or "interface.Member". */
  @Parameter List<String> futures = List.of();

  /** The members that return a Mono, each as "Member" or "interface.Member". */
  @Parameter List<String> monos = List.of();

  /** The properties that return an Optional, each as "Member" or "interface.Member". */
  @Parameter List<String> optionals = List.of();

  @Parameter(defaultValue = "${project}", readonly = true)
  MavenProject project;

  @Parameter(defaultValue = "${mojoExecution.executionId}", readonly = true)
  String executionId;

  @Parameter(defaultValue = "${plugin.artifacts}", readonly = true)
  List<Artifact> pluginArtifacts;

  /** The execution that generated a source in this build, and where it put it. */
  private record Owner(String executionId, SourceRoot root) {}

  @Override
  public void execute() throws MojoExecutionException, MojoFailureException {
    SourceRoot root = new SourceRoot(outputDirectory.toPath().normalize());
    try {
      update(root, options());
    } catch (GeneratorException e) {
      throw new MojoFailureException(describe(e), e);
    } catch (IOException e) {
      throw new MojoExecutionException(
          "Cannot generate from " + sourceDirectory + " into " + outputDirectory + ": " + e, e);
    }
    project.addCompileSourceRoot(root.folder().toString());
  }

  private void update(SourceRoot root, Generator.Options options)
      throws IOException, MojoFailureException {
    Path lastRunFile = lastRunFile(root);
    LastRun last = LastRun.read(lastRunFile);
    String input = fingerprint(options);
    if (last.isUpToDate(input, root.folder())) {
      claim(last.sources().keySet(), root);
      getLog().info("The " + last.sources().size() + " generated sources are up to date");
      return;
    }

    Map<String, String> sources = generate(options);
    claim(sources.keySet(), root);
    Map<String, String> fingerprints = new TreeMap<>();
    for (Map.Entry<String, String> source : sources.entrySet()) {
      root.requireWritable(source.getKey());
      fingerprints.put(source.getKey(), Fingerprint.ofText(source.getValue()));
    }
    int removed = 0;
    for (String path : last.sources().keySet()) {
      // An earlier execution that shares the folder may have taken the file over.
      boolean owned = owners().get(path) instanceof Owner owner && owner.root().equals(root);
      if (!owned && root.remove(path)) {
        removed++;
      }
    }
    // Before the sources, so that a build which is stopped leaves none that is not on record.
    new LastRun(input, fingerprints).write(lastRunFile);
    int written = 0;
    for (Map.Entry<String, String> source : sources.entrySet()) {
      if (root.write(source.getKey(), source.getValue())) {
        written++;
      }
    }
    getLog()
        .info(
            "Generated %s sources in %s: %s written, %s removed"
                .formatted(sources.size(), root.folder(), written, removed));
  }

  private Map<String, String> generate(Generator.Options options) {
    if (!sourceDirectory.exists()) {
      getLog().info("There is no folder " + sourceDirectory);
      return Map.of();
    }
    Map<String, String> sources =
        Generator.generate(options, List.of(sourceDirectory.toPath()), getLog()::warn);
    if (sources.isEmpty()) {
      getLog().warn(sourceDirectory + " has no interface, or only the standard ones");
    }
    return sources;
  }

  /** There is one for each execution and output folder. */
  private Path lastRunFile(SourceRoot root) {
    Path folder = project.getBasedir().toPath().relativize(root.folder());
    String name = Fingerprint.of(List.of(executionId, folder.toString())).substring(0, 16);
    return Path.of(project.getBuild().getDirectory(), "sdbus4j-status", name);
  }

  private String fingerprint(Generator.Options options) throws IOException {
    List<String> parts = new ArrayList<>(List.of(options.toString(), sourceDirectory.toString()));
    for (Artifact artifact : pluginArtifacts) {
      // A snapshot changes and keeps its version.
      File jar = artifact.getFile();
      parts.add(artifact.getId() + " " + jar.length() + " " + jar.lastModified());
    }
    if (Files.exists(sourceDirectory.toPath())) {
      for (Path file : Generator.filesOf(sourceDirectory.toPath())) {
        parts.add(file + " " + Fingerprint.ofFile(file));
      }
    }
    return Fingerprint.of(parts);
  }

  private void claim(Collection<String> paths, SourceRoot root) throws MojoFailureException {
    for (String path : paths) {
      if (owners().put(path, new Owner(executionId, root)) instanceof Owner other
          && !other.executionId().equals(executionId)) {
        throw new MojoFailureException(
            "The executions '%s' and '%s' both generate %s. Give each its own <packageName>"
                .formatted(other.executionId(), executionId, path));
      }
    }
  }

  /** Maven keeps this map for one project and one build. */
  @SuppressWarnings("unchecked")
  private Map<String, Object> owners() {
    return getPluginContext();
  }

  private Generator.Options options() throws MojoFailureException {
    return new Generator.Options(
        packageName,
        entries("interfaces", interfaces),
        switch (style) {
          case "blocking" -> Generator.Style.BLOCKING;
          case "future" -> Generator.Style.FUTURE;
          case "mono" -> Generator.Style.MONO;
          default ->
              throw new MojoFailureException(
                  "<style> is '" + style + "', but must be blocking, future or mono");
        },
        betterNames,
        entries("structs", structs),
        entries("futures", futures),
        entries("monos", monos),
        entries("optionals", optionals));
  }

  /** Maven gives null for an empty element. */
  private static List<String> entries(String parameter, List<String> values)
      throws MojoFailureException {
    if (values.stream().anyMatch(value -> value == null || value.isBlank())) {
      throw new MojoFailureException("<" + parameter + "> has an empty element. Remove it");
    }
    return values;
  }

  private static String describe(GeneratorException fault) {
    GeneratorException.Option option = fault.option();
    if (option == null) {
      return String.valueOf(fault.getMessage());
    }
    String parameter =
        switch (option) {
          case PACKAGE -> "packageName";
          case INTERFACES -> "interfaces";
          case STRUCTS -> "structs";
          case FUTURES -> "futures";
          case MONOS -> "monos";
          case OPTIONALS -> "optionals";
        };
    return fault.getMessage() + "; check <" + parameter + ">";
  }
}
