package org.sdbus4j.tools.generate;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.sdbus4j.tools.introspection.Argument;

/** Turns any text into Java identifiers, which have only ASCII letters and digits. */
final class JavaNames {
  static final Set<String> KEYWORDS =
      setOf(
          """
      abstract assert boolean break byte case catch char class const continue default do double
      else enum extends false final finally float for goto if implements import instanceof int
      interface long native new null package private protected public return short static strictfp
      super switch synchronized this throw throws transient true try void volatile while _
      """);

  /** No interface can declare these without parameters, and no record can have them. */
  static final Set<String> OBJECT_METHODS =
      setOf("clone finalize getClass hashCode notify notifyAll toString wait");

  /** What generated code refers to, and the classes of java.lang that would be missed if hidden. */
  static final Set<String> TYPES =
      setOf(
          """
      Arg Boolean BusInterface Byte CallOptions Class CompletableFuture Deprecated Double Emits Enum
      Error Exception Float Flux Integer List Long Map Math Member MessageFlag Module Mono Number
      Object ObjectPath Override Package Process Property Record Runnable Runtime Short Sig Signal
      Signature String System Thread UnixFd Variant Void
      """);

  /** An acronym may end in a version or a plural, as in IPv4 and URIs. */
  private static final Pattern WORD =
      Pattern.compile("[A-Z]{2,}(?:v[0-9]+|s(?![a-z]))|[A-Z]+(?![a-z])[0-9]*|[A-Z]?[a-z0-9]+");

  /** Keeps the file name of a nested record's class within 255 bytes. */
  private static final int MAX_LENGTH = 100;

  private JavaNames() {}

  /** The words of a name in any convention, each with a capital first letter only. */
  static List<String> words(String name) {
    String plain = Normalizer.normalize(name, Normalizer.Form.NFD).replaceAll("\\p{M}", "");
    return WORD.matcher(plain)
        .results()
        .map(word -> capitalize(word.group().toLowerCase(Locale.ROOT)))
        .toList();
  }

  /** UpperCamelCase, after the filler if it would be empty or start with a digit. */
  static String upper(String name, String filler) {
    String joined = String.join("", words(name));
    joined = joined.substring(0, Math.min(joined.length(), MAX_LENGTH));
    return joined.isEmpty() || Character.isDigit(joined.charAt(0)) ? filler + joined : joined;
  }

  /** As {@link #upper}, in lowerCamelCase. It may be a keyword. */
  static String lower(String name, String filler) {
    String upper = upper(name, filler);
    return Character.toLowerCase(upper.charAt(0)) + upper.substring(1);
  }

  static String capitalize(String word) {
    return Character.toUpperCase(word.charAt(0)) + word.substring(1);
  }

  /** What a member is about: its name without the verb of an accessor. */
  static String subject(String member) {
    return upper(member, "Member").replaceFirst("^(Get|Set|List)(?=[A-Z])", "");
  }

  /** The name of one element of a collection. */
  static String singular(String name) {
    if (name.endsWith("ies")) {
      return name.substring(0, name.length() - 3) + "y";
    } else if (name.matches(".+(ss|x|ch|sh)es")) {
      return name.substring(0, name.length() - 2);
    }
    return name.matches(".*[^su]s") ? name.substring(0, name.length() - 1) : name + "Entry";
  }

  /** Names for parameters or record components, one for each argument. */
  static List<String> variables(List<Argument> arguments) {
    Scope scope = new Scope(KEYWORDS, OBJECT_METHODS);
    List<String> names = new ArrayList<>();
    for (Argument argument : arguments) {
      String name = lower(argument.name(), "Value");
      if (words(argument.name()).isEmpty() && arguments.size() > 1) {
        name = ordinal(names.size());
      }
      names.add(
          scope.claim(
              KEYWORDS.contains(name) || OBJECT_METHODS.contains(name) ? name + "Value" : name));
    }
    return names;
  }

  private static String ordinal(int index) {
    List<String> ordinals =
        List.of(
            "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth");
    return index < ordinals.size() ? ordinals.get(index) : "value" + (index + 1);
  }

  /** A Java name for each D-Bus interface: its last element, and more of them where it must. */
  static Map<String, String> interfaces(Collection<String> busNames, Scope scope) {
    Map<String, String> names = new HashMap<>();
    Map<String, List<String>> holders = new HashMap<>();
    Comparator<String> shortestFirst =
        Comparator.comparing((String name) -> name.split("\\.", -1).length)
            .thenComparing(Comparator.naturalOrder());
    for (String busName : busNames.stream().sorted(shortestFirst).toList()) {
      List<String> elements = List.of(busName.split("\\.", -1));
      String name = unversioned(elements.get(elements.size() - 1));
      for (int i = elements.size() - 2; i >= 0 && scope.has(name); i--) {
        // An element that the name's holder has too would not tell them apart.
        if (!holders.getOrDefault(name, List.of()).contains(elements.get(i))) {
          name = upper(unversioned(elements.get(i)) + name, "");
        }
      }
      name = scope.claim(name);
      holders.put(name, elements);
      names.put(busName, name);
    }
    return names;
  }

  private static String unversioned(String element) {
    return upper(element.replaceFirst("(?<=[a-z])1$", ""), "Interface");
  }

  private static Set<String> setOf(String words) {
    return Set.of(words.strip().split("\\s+"));
  }
}
