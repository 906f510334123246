package org.sdbus4j.tools.generate;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.tools.introspection.Argument;
import org.sdbus4j.tools.introspection.Declaration;
import org.sdbus4j.tools.introspection.XmlInterface;
import org.sdbus4j.tools.introspection.XmlMethod;
import org.sdbus4j.tools.introspection.XmlProperty;
import org.sdbus4j.tools.introspection.XmlSignal;

/**
 * Decides which record stands for each struct of a package.
 *
 * <p>A struct that the user or the XML names gets one top-level record, which is the same wherever
 * it is used. Any other gets a name from its place, for {@link Records} to nest.
 */
final class Structs {
  /** A top-level record. */
  record Shared(
      String name,
      Type type,
      String documentation,
      List<Field> components,
      List<String> variables) {}

  /** What makes two structs that the XML names the same. */
  private record Identity(String name, Type type, List<String> components) {}

  /**
   * Where a value stands.
   *
   * @param owner the D-Bus interface; empty inside a shared record
   * @param holder the member or the shared record
   * @param origin the file and line, for notes
   */
  private record Site(String owner, String holder, List<String> argument, String origin) {}

  private final boolean betterNames;
  private final Catalog catalog;
  private final XmlNames xmlNames;
  private final Scope classes;
  private final StructSpecs specs;
  private final Consumer<String> notes;
  private final IdentityHashMap<Declaration, Form> forms = new IdentityHashMap<>();
  private final Map<String, Shared> shared = new TreeMap<>();
  private final Map<Identity, String> named = new HashMap<>();
  private final Map<String, String> replaced = new HashMap<>();

  /** Adds the shared records to {@code classes}, which has the names that they must not take. */
  Structs(
      Generator.Options options,
      Catalog catalog,
      XmlNames xmlNames,
      Scope classes,
      Consumer<String> notes) {
    this.catalog = catalog;
    this.xmlNames = xmlNames;
    this.classes = classes;
    this.notes = notes;
    betterNames = options.betterNames();
    specs = new StructSpecs(options.structs(), classes);
    for (XmlInterface owner : catalog.interfaces()) {
      owner.members().forEach(member -> add(owner, member));
    }
    specs.requireAllUsed();
  }

  Collection<Shared> shared() {
    return shared.values();
  }

  Set<String> sharedNames() {
    return shared.keySet();
  }

  boolean hasBetterNames() {
    return betterNames;
  }

  /** The form of one of the catalog's properties or arguments. */
  Form form(Declaration value) {
    return Objects.requireNonNull(forms.get(value));
  }

  List<Field> fields(List<Argument> arguments) {
    return arguments.stream().map(each -> new Field(each, form(each))).toList();
  }

  private void add(XmlInterface owner, Declaration member) {
    if (member instanceof XmlMethod method) {
      add(owner, member, method.in(), i -> List.of(".In" + i));
      add(owner, member, method.out(), i -> List.of(".Out" + i));
    } else if (member instanceof XmlSignal signal) {
      // Qt's tools have used both.
      add(owner, member, signal.arguments(), i -> List.of(".Out" + i, ".In" + i));
    } else if (member instanceof XmlProperty property) {
      Type type = Type.of(property.type());
      String source = catalog.source(owner, member);
      Naming naming =
          betterNames
              ? xmlNames.of(member, type, member, List.of("", ".Out0", ".In0"), source)
              : Naming.NONE;
      Site site = new Site(owner.name(), member.name(), List.of(), source + ":" + member.line());
      forms.put(member, form(type, naming, JavaNames.upper(member.name(), "Member"), site));
    }
  }

  private void add(
      XmlInterface owner,
      Declaration member,
      List<Argument> arguments,
      IntFunction<List<String>> endings) {
    String source = catalog.source(owner, member);
    String subject = JavaNames.subject(member.name());
    if (betterNames && member instanceof XmlSignal) {
      subject = subject.replaceFirst("(?<=.)(Changed|Updated|Added|Removed)$", "");
    }
    List<String> variables = JavaNames.variables(arguments);
    for (int i = 0; i < arguments.size(); i++) {
      Argument argument = arguments.get(i);
      Type type = Type.of(argument.type());
      Naming naming =
          betterNames ? xmlNames.of(argument, type, member, endings.apply(i), source) : Naming.NONE;
      Site site =
          new Site(
              owner.name(),
              member.name(),
              List.of(argument.name(), variables.get(i)),
              source + ":" + argument.line());
      forms.put(argument, form(type, naming, nameAfter(argument, subject), site));
    }
  }

  /** Names such as "result" and "arg_0" say less than the subject does. */
  private static String nameAfter(Argument argument, String subject) {
    return argument.name().matches("(?i)(|args?|results?|values?|ret|out)_?\\d*")
        ? subject
        : JavaNames.upper(argument.name(), subject);
  }

  private Form form(Type type, Naming naming, String name, Site site) {
    List<Type> parts = List.of();
    String partName = name;
    if (type.code() == 'a') {
      parts = List.of(type.element());
      partName = elementName(name);
    } else if (type.code() == '{') {
      parts = type.members();
    } else if (type.code() == '(') {
      Optional<String> record = sharedRecord(type, naming, site);
      if (record.isPresent()) {
        return new Form(type, record.get(), true, List.of());
      }
      parts = type.members();
      partName = name.endsWith("Part") ? name : name + "Part";
    }
    List<Form> partForms = new ArrayList<>();
    for (int i = 0; i < parts.size(); i++) {
      partForms.add(form(parts.get(i), naming.part(i), partName, site));
    }
    return new Form(type, name, false, partForms);
  }

  private String elementName(String name) {
    if (name.endsWith("Entry")) {
      return name;
    }
    String singular = JavaNames.singular(name);
    return betterNames && singular.equals(name + "Entry")
        ? name.replaceFirst("(?<=.)(List|Array|Map)$", "")
        : singular;
  }

  private Optional<String> sharedRecord(Type type, Naming naming, Site site) {
    Optional<StructSpec> spec = specs.find(type, site.owner, site.holder, site.argument);
    if (spec.isPresent()) {
      String name = spec.get().name();
      noteMerge(name, naming, site);
      if (!shared.containsKey(name)) {
        declare(name, type, naming, spec.get().components(), site);
      }
      return Optional.of(name);
    } else if (JavaNames.words(naming.name()).isEmpty()) {
      return Optional.empty();
    }
    Identity identity =
        new Identity(
            naming.name(), type, naming.components().stream().map(Argument::name).toList());
    String name = named.get(identity);
    if (name == null) {
      name = claim(naming.name(), type, site);
      named.put(identity, name);
      declare(name, type, naming, List.of(), site);
    }
    return Optional.of(name);
  }

  private void noteMerge(String name, Naming naming, Site site) {
    String earlier = naming.name().isEmpty() ? null : replaced.putIfAbsent(name, naming.name());
    if (earlier != null && !earlier.equals(naming.name())) {
      notes.accept(
          "%s: %s stands for both %s and %s. If they differ, give its places after an @"
              .formatted(site.origin, name, earlier, naming.name()));
    }
  }

  private String claim(String xmlName, Type type, Site site) {
    String plain = JavaNames.upper(xmlName.substring(xmlName.lastIndexOf(':') + 1), "Struct");
    String name = classes.claim(plain, JavaNames.upper(xmlName, "Struct"), plain + "Struct");
    if (!name.equals(plain)) {
      Shared rival = shared.get(plain);
      notes.accept(
          "%s: the struct %s %s is called %s, since %s has the name %s"
              .formatted(
                  site.origin,
                  xmlName,
                  type,
                  name,
                  rival == null ? "another class" : "another struct " + rival.type,
                  plain));
    }
    return name;
  }

  private void declare(String name, Type type, Naming naming, List<String> given, Site use) {
    List<Argument> arguments = new ArrayList<>();
    for (int i = 0; i < type.members().size(); i++) {
      Argument declared =
          naming.components().isEmpty()
              ? new Argument("", type.members().get(i).toString(), List.of(), "", 0)
              : naming.components().get(i);
      String component = given.isEmpty() ? declared.name() : given.get(i);
      arguments.add(
          new Argument(component, declared.type(), List.of(), declared.documentation(), 0));
    }
    List<String> variables = given.isEmpty() ? JavaNames.variables(arguments) : given;
    List<Field> components = new ArrayList<>();
    for (int i = 0; i < arguments.size(); i++) {
      Argument argument = arguments.get(i);
      Site site = new Site("", name, List.of(argument.name(), variables.get(i)), use.origin);
      Form form = form(type.members().get(i), naming.part(i), nameAfter(argument, "Part"), site);
      components.add(new Field(argument, form));
    }
    shared.put(name, new Shared(name, type, naming.documentation(), components, variables));
  }
}
