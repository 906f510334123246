package org.sdbus4j.tools.generate;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.tools.generate.GeneratorException.Option;

/**
 * A user's names for a struct: {@code Name=SIGNATURE[:component,...][@PLACE,...]}. They are valid
 * in Java as they are.
 *
 * @param components empty, or one for each member of the type
 * @param places empty for every struct of the type
 */
record StructSpec(String name, Type type, List<String> components, List<Place> places) {
  private static final Pattern SYNTAX =
      Pattern.compile("([^=]*)=([^:@]*)(?::([^@]*))?(?:@(.*))?", Pattern.DOTALL);

  /**
   * Members or named structs, and one of their arguments or components.
   *
   * @param argument empty for all
   */
  record Place(MemberPattern holder, String argument) {
    @Override
    public String toString() {
      return holder + (argument.isEmpty() ? "" : "/" + argument);
    }
  }

  static StructSpec parse(String text) {
    Matcher parts = SYNTAX.matcher(text);
    if (!parts.matches()) {
      throw fault(text, "write it like Point=(ii):x,y");
    }
    String name = parts.group(1).strip();
    if (!name.matches("[A-Z][A-Za-z0-9_]{0,99}")) {
      throw fault(
          text, "the name must be a capital letter and up to 99 ASCII letters, digits or _");
    }
    Type type = struct(text, parts.group(2).strip());
    List<String> components = parts.group(3) == null ? List.of() : split(parts.group(3));
    for (String component : components) {
      if (!component.matches("[A-Za-z_][A-Za-z0-9_]{0,99}")
          || JavaNames.KEYWORDS.contains(component)
          || JavaNames.OBJECT_METHODS.contains(component)) {
        throw fault(text, "a record's component cannot have the name '" + component + "'");
      } else if (components.indexOf(component) != components.lastIndexOf(component)) {
        throw fault(text, "it has the component " + component + " twice");
      }
    }
    if (!components.isEmpty() && components.size() != type.members().size()) {
      throw fault(
          text,
          "the number of names is %d, but must be %d"
              .formatted(components.size(), type.members().size()));
    }
    List<Place> places = new ArrayList<>();
    for (String place : parts.group(4) == null ? List.<String>of() : split(parts.group(4))) {
      String[] halves = place.split("/", 2);
      places.add(
          new Place(
              new MemberPattern(halves[0], Option.STRUCTS), halves.length == 1 ? "" : halves[1]));
    }
    return new StructSpec(name, type, components, List.copyOf(places));
  }

  private static Type struct(String text, String signature) {
    try {
      List<Type> types = Signature.of(signature).types();
      if (types.size() == 1 && types.get(0).code() == '(') {
        return types.get(0);
      }
    } catch (ValueException e) {
      throw fault(text, String.valueOf(e.getMessage()));
    }
    throw fault(text, "'" + signature + "' is not one struct; give only the part in parentheses");
  }

  private static List<String> split(String list) {
    return List.of(list.split(",", -1)).stream().map(String::strip).toList();
  }

  private static GeneratorException fault(String text, String problem) {
    return new GeneratorException(Option.STRUCTS, "Bad struct '" + text + "': " + problem);
  }
}
