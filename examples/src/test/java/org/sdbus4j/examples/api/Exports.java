package org.sdbus4j.examples.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.sun.source.tree.ClassTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.ModifiersTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.VariableTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TreePath;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.lang.model.element.Modifier;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/** Finds what modules export to everyone. It parses their sources, and needs none of them built. */
final class Exports {
  private static final Pattern TO_EVERYONE = Pattern.compile("exports ([\\w.]+);");
  private static final Set<Modifier> BINDING =
      Set.of(
          Modifier.PROTECTED,
          Modifier.ABSTRACT,
          Modifier.DEFAULT,
          Modifier.STATIC,
          Modifier.SEALED,
          Modifier.FINAL);

  private final Trees trees;
  private final List<Export> found = new ArrayList<>();

  private Exports(Trees trees) {
    this.trees = trees;
  }

  /** The exports of the modules in a project's folder. */
  static List<Export> of(Path project) throws IOException {
    List<Path> sources = new ArrayList<>();
    List<Path> modules;
    try (Stream<Path> folders = Files.walk(project, 2)) {
      modules = folders.sorted().toList();
    }
    for (Path module : modules) {
      Path descriptor = module.resolve("src/main/java/module-info.java");
      if (Files.exists(descriptor)) {
        for (Matcher name = TO_EVERYONE.matcher(Files.readString(descriptor)); name.find(); ) {
          sources.addAll(list(descriptor.resolveSibling(name.group(1).replace('.', '/'))));
        }
      }
    }
    sources.removeIf(Files::isDirectory);

    JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
    try (StandardJavaFileManager files = compiler.getStandardFileManager(null, null, UTF_8)) {
      JavacTask task =
          (JavacTask)
              compiler.getTask(
                  null, files, null, null, null, files.getJavaFileObjectsFromPaths(sources));
      Exports exports = new Exports(Trees.instance(task));
      for (CompilationUnitTree unit : task.parse()) {
        for (Tree declaration : unit.getTypeDecls()) {
          if (declaration instanceof ClassTree type && isVisible(type.getModifiers(), false)) {
            exports.addType(new TreePath(new TreePath(unit), type), "" + unit.getPackageName());
          }
        }
      }
      return exports.found;
    }
  }

  private void addType(TreePath path, String scope) {
    ClassTree type = (ClassTree) path.getLeaf();
    String name = scope + "." + type.getSimpleName();
    add(path, type.getModifiers(), name + ": ", heading(type));
    boolean isInterface =
        type.getKind() == Tree.Kind.INTERFACE || type.getKind() == Tree.Kind.ANNOTATION_TYPE;
    for (Tree member : type.getMembers()) {
      TreePath below = new TreePath(path, member);
      if (member instanceof ClassTree nested && isVisible(nested.getModifiers(), isInterface)) {
        addType(below, name);
      } else if (member instanceof MethodTree method
          && isVisible(method.getModifiers(), isInterface)) {
        add(below, method.getModifiers(), name + "#" + method.getName() + ": ", shape(method));
      } else if (member instanceof VariableTree field
          && isVisible(field.getModifiers(), isInterface)) {
        add(below, field.getModifiers(), name + "#" + field.getName() + ": ", "" + field.getType());
      }
    }
  }

  private void add(TreePath path, ModifiersTree modifiers, String name, String shape) {
    String binding =
        modifiers.getFlags().stream()
            .filter(BINDING::contains)
            .map(modifier -> modifier + " ")
            .collect(joining());
    boolean overrides =
        modifiers.getAnnotations().stream()
            .anyMatch(annotation -> annotation.getAnnotationType().toString().equals("Override"));
    found.add(new Export(name + binding + shape, trees.getDocComment(path), overrides));
  }

  private static String heading(ClassTree type) {
    List<Tree> supertypes = new ArrayList<>(type.getImplementsClause());
    if (type.getExtendsClause() != null) {
      supertypes.add(0, type.getExtendsClause());
    }
    List<Tree> components = new ArrayList<>();
    for (Tree member : type.getMembers()) {
      if (type.getKind() == Tree.Kind.RECORD
          && member instanceof VariableTree field
          && !field.getModifiers().getFlags().contains(Modifier.STATIC)) {
        components.add(field);
      }
    }
    return type.getKind().name().toLowerCase(Locale.ROOT)
        + optional(" <", type.getTypeParameters(), ">")
        + optional(" (", components.stream().map(Exports::component).toList(), ")")
        + optional(" is ", supertypes, "");
  }

  private static String component(Tree field) {
    return ((VariableTree) field).getType() + " " + ((VariableTree) field).getName();
  }

  private static String shape(MethodTree method) {
    return optional("<", method.getTypeParameters(), "> ")
        + method.getParameters().stream()
            .map(Exports::parameterType)
            .collect(joining(", ", "(", ")"))
        + (method.getReturnType() == null ? "" : " -> " + method.getReturnType())
        + optional(" throws ", method.getThrows(), "")
        + (method.getDefaultValue() == null ? "" : " default " + method.getDefaultValue());
  }

  /** Only a parameter's own text tells a variable number of arguments from an array. */
  private static String parameterType(VariableTree parameter) {
    String type = parameter.getType().toString();
    return parameter.toString().contains("...") ? type.replaceAll("\\[]$", "...") : type;
  }

  private static String optional(String before, List<?> parts, String after) {
    return parts.isEmpty()
        ? ""
        : parts.stream().map(Object::toString).collect(joining(", ", before, after));
  }

  private static boolean isVisible(ModifiersTree modifiers, boolean inInterface) {
    Set<Modifier> flags = modifiers.getFlags();
    return inInterface
        ? !flags.contains(Modifier.PRIVATE)
        : flags.contains(Modifier.PUBLIC) || flags.contains(Modifier.PROTECTED);
  }

  private static List<Path> list(Path folder) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.sorted().toList();
    }
  }
}
