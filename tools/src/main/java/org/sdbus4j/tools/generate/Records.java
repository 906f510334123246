package org.sdbus4j.tools.generate;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.sdbus4j.tools.introspection.Argument;
import org.sdbus4j.tools.introspection.Declaration;
import org.sdbus4j.tools.introspection.XmlInterface;
import org.sdbus4j.tools.introspection.XmlMethod;
import org.sdbus4j.tools.introspection.XmlProperty;
import org.sdbus4j.tools.introspection.XmlSignal;

/**
 * The records nested in one class: one for each shape, named for all its uses.
 *
 * <p>A shape is the names and types of the components, so structs of one type share a record. With
 * better names, the name of the use is part of the shape too. Then equal types alone merge nothing,
 * and a new member does not rename the record of another.
 */
final class Records {
  /**
   * One place that needs a record.
   *
   * @param name what the record would be called for this use alone
   * @param noun ends a name that is shared or taken
   * @param member the D-Bus member that it belongs to
   */
  record Use(String name, String noun, String member) {}

  /** A record to declare. Its components have the documentation of the first use. */
  record Shape(String key, List<Field> components, List<Use> uses) {}

  private final boolean betterNames;
  private final boolean inInterface;
  private final Map<String, Shape> shapes = new LinkedHashMap<>();
  private final Map<String, String> names = new HashMap<>();
  private final IdentityHashMap<Declaration, Shape> bodies = new IdentityHashMap<>();

  /** Takes the names from {@code scope}, which has those that they must not hide. */
  Records(XmlInterface declared, Structs structs, Scope scope) {
    betterNames = structs.hasBetterNames();
    inInterface = true;
    for (Declaration member : declared.members()) {
      String name = JavaNames.upper(member.name(), "Member");
      if (member instanceof XmlMethod method) {
        addStructs(structs.fields(method.in()), member.name());
        List<Field> out = structs.fields(method.out());
        addStructs(out, member.name());
        if (out.size() > 1) {
          String result =
              name.matches("Get[A-Z].*") ? JavaNames.subject(member.name()) : name + "Result";
          bodies.put(member, add(out, new Use(result, "Result", member.name())));
        }
      } else if (member instanceof XmlSignal signal) {
        List<Field> arguments = structs.fields(signal.arguments());
        addStructs(arguments, member.name());
        if (arguments.size() != 1) {
          String event = betterNames && arguments.isEmpty() ? "NoArguments" : name;
          bodies.put(member, add(arguments, new Use(event, "Event", member.name())));
        }
      } else if (member instanceof XmlProperty) {
        addStructs(structs.form(member), member.name());
      }
    }
    claimNames(scope);
  }

  Records(Structs.Shared struct, Structs structs, Scope scope) {
    betterNames = structs.hasBetterNames();
    inInterface = false;
    addStructs(struct.components(), struct.name());
    claimNames(scope);
  }

  boolean areInInterface() {
    return inInterface;
  }

  Collection<Shape> shapes() {
    return shapes.values();
  }

  String name(Shape shape) {
    return Objects.requireNonNull(names.get(shape.key));
  }

  String name(Form struct) {
    return Objects.requireNonNull(names.get(key(struct)));
  }

  /** The record for a method's out arguments, or a signal's arguments. */
  String bodyName(Declaration member) {
    return name(Objects.requireNonNull(bodies.get(member)));
  }

  private void claimNames(Scope scope) {
    for (Shape shape : shapes.values()) {
      String name = nameFor(shape);
      Use first = shape.uses.get(0);
      String withNoun = name.endsWith(first.noun) ? name : name + first.noun;
      String subject = JavaNames.subject(first.member);
      names.put(
          shape.key,
          betterNames && first.noun.equals("Struct") && !name.startsWith(subject)
              ? scope.claim(name, JavaNames.upper(subject + name, ""))
              : scope.claim(name, withNoun));
    }
  }

  private void addStructs(List<Field> fields, String member) {
    fields.forEach(field -> addStructs(field.form(), member));
  }

  private void addStructs(Form form, String member) {
    if (form.type().code() == '(' && !form.shared()) {
      add(Field.of(form), new Use(form.name(), "Struct", member));
    }
    form.parts().forEach(part -> addStructs(part, member));
  }

  private Shape add(List<Field> components, Use use) {
    Shape shape =
        shapes.computeIfAbsent(
            key(use.name, components), key -> new Shape(key, components, new ArrayList<>()));
    shape.uses.add(use);
    return shape;
  }

  /** A name in the XML can hold any character but NUL. */
  private String key(String name, List<Field> components) {
    return components.stream()
        .map(each -> key(each.form()) + "\0" + each.argument().name() + "\0")
        .collect(Collectors.joining("", (betterNames ? name : "") + "(", ")"));
  }

  private String key(Form form) {
    if (form.shared()) {
      return "=" + form.name();
    }
    char code = form.type().code();
    return code == '('
        ? key(form.name(), Field.of(form))
        : code + form.parts().stream().map(this::key).collect(Collectors.joining(","));
  }

  /** A shared record must not bear the name of one use, which would mislead at the others. */
  private static String nameFor(Shape shape) {
    Use first = shape.uses.get(0);
    if (shape.uses.stream().allMatch(use -> use.name.equals(first.name))) {
      return first.name;
    } else if (shape.components.isEmpty()) {
      return "NoArguments";
    }
    List<String> common = new ArrayList<>(JavaNames.words(first.name));
    shape.uses.forEach(use -> common.retainAll(JavaNames.words(use.name)));
    common.removeAll(List.of("Result", "Entry", "Part"));
    List<Argument> components = Field.arguments(shape.components);
    boolean named = components.stream().noneMatch(each -> each.name().isEmpty());
    if (named && (shape.components.size() == 2 || common.isEmpty())) {
      String joint = shape.components.size() == 2 ? " and " : " ";
      return JavaNames.upper(
          components.stream().limit(3).map(Argument::name).collect(Collectors.joining(joint)),
          first.noun);
    } else if (!common.isEmpty()) {
      return JavaNames.upper(String.join(" ", common), first.noun) + (named ? first.noun : "");
    }
    return JavaNames.upper(
        shape.uses.stream().map(Use::name).distinct().limit(2).collect(Collectors.joining(" or ")),
        first.noun);
  }
}
