package org.sdbus4j.tools.generate;

import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.tools.generate.GeneratorException.Option;
import org.sdbus4j.tools.generate.StructSpec.Place;

/** Finds the one spec that names a struct, and remembers which specs and places were of use. */
final class StructSpecs {
  private final List<StructSpec> specs;
  private final Set<StructSpec> usedSpecs = new HashSet<>();
  private final Set<Place> usedPlaces = new HashSet<>();

  /** Takes the specs' names from the package's scope. */
  StructSpecs(List<String> texts, Scope classes) {
    specs = texts.stream().map(StructSpec::parse).toList();
    Scope given = new Scope(Set.of(), Set.of());
    for (StructSpec spec : specs) {
      if (given.has(spec.name())) {
        throw fault("Two structs have the name " + spec.name() + ", or differ only in its case");
      } else if (classes.has(spec.name())) {
        throw fault(
            "A struct cannot have the name "
                + spec.name()
                + ": a generated interface has it, or a class that such code needs");
      }
      given.claim(spec.name());
      classes.claim(spec.name());
    }
  }

  /**
   * A spec that names the place comes before one that names none.
   *
   * @param holder a member of the interface {@code owner}, or a named struct
   * @param argument the names that the argument or component has, in the XML and in Java
   */
  Optional<StructSpec> find(Type struct, String owner, String holder, Collection<String> argument) {
    StructSpec placed = null;
    StructSpec general = null;
    for (StructSpec spec : specs) {
      if (!spec.type().equals(struct)) {
        continue;
      }
      if (spec.places().isEmpty()) {
        general = only(general, spec, holder);
      }
      for (Place place : spec.places()) {
        if (place.holder().matches(owner, holder)
            && (place.argument().isEmpty() || argument.contains(place.argument()))) {
          placed = only(placed, spec, holder);
          usedPlaces.add(place);
        }
      }
    }
    Optional<StructSpec> found = Optional.ofNullable(placed != null ? placed : general);
    found.ifPresent(usedSpecs::add);
    return found;
  }

  void requireAllUsed() {
    for (StructSpec spec : specs) {
      String start = spec.name() + " names nothing: the input has no ";
      for (Place place : spec.places()) {
        if (!usedPlaces.contains(place)) {
          throw fault(start + "struct " + spec.type() + " at " + place);
        }
      }
      if (!usedSpecs.contains(spec)) {
        boolean rivals = usedSpecs.stream().anyMatch(other -> other.type().equals(spec.type()));
        throw fault(start + (rivals ? "other struct " : "struct ") + spec.type());
      }
    }
  }

  private static StructSpec only(@Nullable StructSpec earlier, StructSpec spec, String holder) {
    if (earlier != null && !earlier.equals(spec)) {
      throw fault(
          "Both %s and %s name the %s in %s. Tell them apart with @Member or @Member/argument"
              .formatted(earlier.name(), spec.name(), spec.type(), holder));
    }
    return spec;
  }

  private static GeneratorException fault(String problem) {
    return new GeneratorException(Option.STRUCTS, problem);
  }
}
