package org.sdbus4j.tools.introspection;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Supplier;

/**
 * Picks Telepathy's type definitions out of a document's events, wherever they stand. It refuses
 * nothing, since the interfaces do not depend on them.
 */
final class TypeCollector {
  private final List<Element> definitions = new ArrayList<>();

  /** The definition that is open, and on top of it its open member. */
  private final Deque<Element> open = new ArrayDeque<>();

  /** How deep the parser is in other elements, inside the top one. */
  private int otherDepth;

  private boolean inDocumentation;

  void start(String tag, Supplier<Element> element) {
    if (open.isEmpty()) {
      if (tag.equals("tp:struct") || tag.equals("tp:mapping")) {
        open.push(element.get());
        definitions.add(open.element());
      }
    } else if (otherDepth == 0 && open.size() == 1 && tag.equals("tp:member")) {
      Element member = element.get();
      open.element().children().add(member);
      open.push(member);
    } else if (otherDepth++ == 0) {
      inDocumentation = tag.equals("tp:docstring");
    } else {
      markup("<" + ElementParser.withoutPrefix(tag) + ">");
    }
  }

  void end(String tag) {
    if (otherDepth == 0) {
      open.poll();
    } else if (--otherDepth > 0) {
      markup("</" + ElementParser.withoutPrefix(tag) + ">");
    } else {
      markup("\n\n");
      inDocumentation = false;
    }
  }

  void markup(String markup) {
    if (inDocumentation) {
      open.element().markup().append(markup);
    }
  }

  List<TypeDefinition> definitions() {
    return definitions.stream()
        .map(
            each ->
                new TypeDefinition(
                    each.attribute("name"),
                    each.attribute("array-name"),
                    each.children().stream().map(TypeCollector::member).toList(),
                    each.markup().toString().strip(),
                    each.line()))
        .toList();
  }

  /** A member's or argument's {@code tp:type}, if it has one. */
  static List<Annotation> typeOf(Element element) {
    String name = element.attribute(Annotation.TELEPATHY_TYPE);
    return name.isEmpty()
        ? List.of()
        : List.of(new Annotation(Annotation.TELEPATHY_TYPE, name, element.line()));
  }

  private static Argument member(Element element) {
    return new Argument(
        element.attribute("name"),
        element.attribute("type"),
        typeOf(element),
        element.markup().toString().strip(),
        element.line());
  }
}
