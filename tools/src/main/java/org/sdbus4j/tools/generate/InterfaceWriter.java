package org.sdbus4j.tools.generate;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.sdbus4j.Arg;
import org.sdbus4j.BusInterface;
import org.sdbus4j.CallOptions;
import org.sdbus4j.Member;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.Property.Emits;
import org.sdbus4j.tools.generate.Generator.Style;
import org.sdbus4j.tools.introspection.Annotation;
import org.sdbus4j.tools.introspection.Argument;
import org.sdbus4j.tools.introspection.Declaration;
import org.sdbus4j.tools.introspection.XmlInterface;
import org.sdbus4j.tools.introspection.XmlMethod;
import org.sdbus4j.tools.introspection.XmlProperty;
import org.sdbus4j.tools.introspection.XmlSignal;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Writes the source file of one checked interface. The same input gives the same bytes. */
final class InterfaceWriter {
  private static final String INDENT = "  ";

  private final XmlInterface declared;
  private final String javaName;
  private final Structs structs;
  private final Deliveries deliveries;
  private final SourceText text = new SourceText();
  private final Scope methods = new Scope(JavaNames.KEYWORDS, JavaNames.OBJECT_METHODS);
  private final Map<String, String> methodNames = new HashMap<>();
  private final Overloads overloads;
  private final Records records;
  private final JavaTypes types;
  private final List<String> members = new ArrayList<>();

  InterfaceWriter(
      XmlInterface declared,
      String javaName,
      Structs structs,
      Records records,
      Deliveries deliveries) {
    this.declared = declared;
    this.javaName = javaName;
    this.structs = structs;
    this.records = records;
    this.deliveries = deliveries;
    overloads = new Overloads(declared);
    types = new JavaTypes(text, records);
  }

  /** Call it once. */
  String file(String packageName) {
    // In this order, because the first to ask for a name gets it.
    declared.methods().forEach(this::method);
    declared.signals().forEach(this::signal);
    declared.properties().forEach(this::property);
    members.addAll(RecordWriter.nested(records, types));
    Javadoc doc = new Javadoc("", Map.of()).describe(declared);
    if (declared.documentation().isEmpty()) {
      doc.text("The D-Bus interface `" + declared.name() + "`.");
    }
    String annotation = text.annotation(BusInterface.class, declared.name());
    String body = members.isEmpty() ? "" : "\n" + String.join("\n", members);
    return text.file(
        packageName,
        "%s%s\npublic interface %s {%s}\n".formatted(doc.render(), annotation, javaName, body));
  }

  private String claimMethodName(String words) {
    String plain = JavaNames.lower(words, "Call");
    return methods.claim(
        methods.has(plain) || plain.equals("equals") ? "do" + JavaNames.capitalize(plain) : plain);
  }

  private void method(XmlMethod method) {
    String words = overloads.name(method);
    // Two rivals can have the same words, so only overloads without rivals share a name.
    String name =
        words.equals(method.name())
            ? methodNames.computeIfAbsent(words, this::claimMethodName)
            : claimMethodName(words);
    List<String> variables = JavaNames.variables(method.in());
    Javadoc doc =
        Javadoc.ofMember(method.in(), method.out())
            .describe(method)
            .parameters(variables, method.in());
    if (!method.out().isEmpty()) {
      doc.returns(method.out().size() == 1 ? method.out().get(0).documentation() : "");
    }
    String options = "";
    if (method.out().isEmpty()
        && method.annotation(Annotation.NO_REPLY).orElse("").equals("true")) {
      options =
          line(
              "@"
                  + text.use(CallOptions.class)
                  + "(flags = "
                  + text.use(MessageFlag.class)
                  + ".NO_REPLY)");
    }
    Style style = deliveries.style(method);
    String result =
        method.out().isEmpty()
            ? nothing(style)
            : delivered(
                style, types.ofBody(method, structs.fields(method.out()), style != Style.BLOCKING));
    members.add(
        doc.render()
            + member(method, name)
            + options
            + resultName(method.out())
            + SourceText.declaration(
                result + " " + name, types.parameters(structs.fields(method.in())), ";"));
  }

  private void signal(XmlSignal signal) {
    String plain = JavaNames.lower(overloads.name(signal), "Signal");
    String name = methods.claim(plain, plain + "Signal");
    List<Argument> arguments = signal.arguments();
    Javadoc doc = Javadoc.ofMember(arguments, List.of()).describe(signal);
    doc.returns(arguments.size() == 1 ? arguments.get(0).documentation() : "");
    members.add(
        doc.render()
            + line("@" + text.use(org.sdbus4j.Signal.class))
            + member(signal, name)
            + resultName(arguments)
            + stream(types.ofBody(signal, structs.fields(arguments), true), name));
  }

  private void property(XmlProperty property) {
    Emits emits = Emits.valueOf(Catalog.emits(property).orElse("VALUE"));
    if (emits == Emits.CONST && property.writable()) {
      // What can be written is not constant, but it still is not announced.
      emits = Emits.NOTHING;
    }
    String bare = "@" + text.use(org.sdbus4j.Property.class);
    String first =
        emits == Emits.VALUE
            ? bare
            : bare + "(emits = " + text.use(Emits.class) + "." + emits + ")";
    String upper = JavaNames.upper(property.name(), "Value");
    String lower = JavaNames.lower(property.name(), "Value");
    Style style = deliveries.style(property);
    String described = new Javadoc(INDENT, Map.of()).describe(property).render();
    String getter = "";
    if (property.readable()) {
      getter = methods.claim(lower, "get" + upper, lower + "Property");
      String result = delivered(style, value(property, style != Style.BLOCKING));
      members.add(
          described
              + line(first)
              + member(property, withoutPrefix(getter, "get|is"))
              + SourceText.declaration(result + " " + getter, List.of(), ";"));
    }
    if (property.writable()) {
      String name = methods.claim("set" + upper, "set" + upper + "Property");
      String head =
          property.readable()
              ? companion(property, "Sets `" + getter + "()`.") + line(bare)
              : described + line(first);
      // Without @Member, a lone setter could pass for that of a getter with a like name.
      String naming =
          property.readable()
              ? member(property, withoutPrefix(name, "set"))
              : line(text.annotation(Member.class, property.name()));
      members.add(
          head
              + naming
              + SourceText.declaration(
                  nothing(style) + " " + name,
                  List.of(types.of(structs.form(property), false) + " value"),
                  ";"));
    }
    if (property.readable() && (emits == Emits.VALUE || emits == Emits.INVALIDATION)) {
      String name = methods.claim(lower + "Changes", lower + "PropertyChanges");
      String implied = withoutPrefix(name, "get|is").replaceFirst("(?<=.)Changes$", "");
      members.add(
          companion(property, "Follows `" + getter + "()`: its value now, and then each change.")
              + line(bare)
              + member(property, implied)
              + stream(value(property, true), name));
    }
  }

  /** What a property's getter and stream give. */
  private String value(XmlProperty property, boolean boxed) {
    Form form = structs.form(property);
    return deliveries.isOptional(property)
        ? text.use(Optional.class) + "<" + types.of(form, true) + ">"
        : types.of(form, boxed);
  }

  /** A proxy ignores the body, and with it a service need implement only what it emits. */
  private String stream(String element, String name) {
    String flux = text.use(Flux.class);
    return SourceText.declaration("default " + flux + "<" + element + "> " + name, List.of(), " {")
        + line(INDENT + "return " + flux + ".empty();")
        + line("}");
  }

  private String resultName(List<Argument> arguments) {
    return arguments.size() == 1 && !arguments.get(0).name().isEmpty()
        ? line(text.annotation(Arg.class, arguments.get(0).name()))
        : "";
  }

  /** {@code @Member}, unless the library derives the same name from the Java one. */
  private String member(Declaration member, String implied) {
    return JavaNames.capitalize(implied).equals(member.name())
        ? ""
        : line(text.annotation(Member.class, member.name()));
  }

  private String nothing(Style style) {
    return delivered(style, style == Style.BLOCKING ? "void" : "Void");
  }

  private String delivered(Style style, String type) {
    return switch (style) {
      case BLOCKING -> type;
      case FUTURE -> text.use(CompletableFuture.class) + "<" + type + ">";
      case MONO -> text.use(Mono.class) + "<" + type + ">";
    };
  }

  private static String companion(XmlProperty property, String sentence) {
    return new Javadoc(INDENT, Map.of()).deprecation(property).text(sentence).render();
  }

  private static String withoutPrefix(String name, String prefixes) {
    return name.replaceFirst("^(" + prefixes + ")(?=[A-Z])", "");
  }

  private static String line(String content) {
    return INDENT + content + "\n";
  }
}
