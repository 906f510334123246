package org.sdbus4j.compat.internal;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Parameter;
import java.lang.reflect.ParameterizedType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import org.freedesktop.dbus.Tuple;
import org.freedesktop.dbus.annotations.Position;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;

/**
 * A subclass of Struct or Tuple. Its fields say what is written. Its constructors say what can be
 * read, which may be more, less or nothing.
 */
final class ContainerClass {
  private final Class<?> type;
  private final List<java.lang.reflect.Type> fieldTypes;
  private final List<ArgumentGroup> fields = new ArrayList<>();
  private final List<Type> types;
  private final List<Candidate> candidates = new ArrayList<>();
  private final @Nullable Choice usual;

  /** A constructor, and for each of its parameters the ways to read it, the best first. */
  private record Candidate(Constructor<?> constructor, List<List<ArgumentGroup>> parameters) {}

  private record Choice(Constructor<?> constructor, List<ArgumentGroup> parameters) {}

  ContainerClass(
      java.lang.reflect.Type declared, Function<java.lang.reflect.Type, ArgumentGroup> mapping) {
    type = Reflection.raw(declared);
    fieldTypes =
        Arrays.stream(type.getDeclaredFields())
            .filter(field -> field.isAnnotationPresent(Position.class))
            .sorted(Comparator.comparingInt(field -> field.getAnnotation(Position.class).value()))
            .map(Field::getGenericType)
            .map(field -> filledIn(field, declared))
            .toList();
    boolean rawTuple = declared == type && Tuple.class.isAssignableFrom(type);
    for (java.lang.reflect.Type field : fieldTypes) {
      fields.add(
          rawTuple && Reflection.raw(field) == Object.class
              ? ArgumentGroup.single(TypeMapping.AS_SENT)
              : mapping.apply(field));
    }
    types = ArgumentGroup.typesOf(fields);
    List<Constructor<?>> constructors = new ArrayList<>(List.of(type.getDeclaredConstructors()));
    constructors.removeIf(Constructor::isSynthetic);
    constructors.sort(Comparator.comparing(constructor -> !takesTheFields(constructor)));
    for (Constructor<?> constructor : constructors) {
      List<List<ArgumentGroup>> parameters = new ArrayList<>();
      for (Parameter parameter : constructor.getParameters()) {
        parameters.add(waysToRead(parameter, parameters.size(), declared, mapping));
      }
      candidates.add(new Candidate(constructor, parameters));
    }
    usual = choose(types);
  }

  List<ArgumentGroup> fields() {
    return fields;
  }

  List<Type> types() {
    return types;
  }

  boolean reads(List<Type> sent) {
    return choose(sent) != null;
  }

  Object read(ValueReader reader, List<Type> sent) {
    Choice choice = sent.equals(types) ? usual : choose(sent);
    if (choice == null) {
      throw new ValueException(
          type.getSimpleName() + " needs a constructor that takes " + fieldTypes + ", in order");
    }
    return Reflection.construct(
        choice.constructor, ArgumentGroup.readEach(choice.parameters, reader, sent));
  }

  private @Nullable Choice choose(List<Type> sent) {
    for (Candidate candidate : candidates) {
      List<ArgumentGroup> chosen = new ArrayList<>();
      int next = 0;
      for (List<ArgumentGroup> ways : candidate.parameters) {
        for (ArgumentGroup way : ways) {
          int end = next + way.types().size();
          if (end <= sent.size() && way.reads(sent.subList(next, end))) {
            chosen.add(way);
            next = end;
            break;
          }
        }
      }
      if (next == sent.size() && chosen.size() == candidate.parameters.size()) {
        return new Choice(Reflection.open(candidate.constructor), chosen);
      }
    }
    return null;
  }

  private List<ArgumentGroup> waysToRead(
      Parameter parameter,
      int index,
      java.lang.reflect.Type declared,
      Function<java.lang.reflect.Type, ArgumentGroup> mapping) {
    java.lang.reflect.Type own = filledIn(parameter.getParameterizedType(), declared);
    List<ArgumentGroup> ways = new ArrayList<>();
    if (takesField(parameter.getType(), index)) {
      ways.add(fields.get(index));
      if (own.equals(fieldTypes.get(index))) {
        return ways;
      }
    }
    try {
      ways.add(mapping.apply(own));
    } catch (IllegalArgumentException expected) {
      // The class may have other constructors for its own use, with parameters of any type.
    }
    return ways;
  }

  private boolean takesTheFields(Constructor<?> constructor) {
    Class<?>[] parameters = constructor.getParameterTypes();
    boolean takes = parameters.length == fields.size();
    for (int i = 0; takes && i < parameters.length; i++) {
      takes = takesField(parameters[i], i);
    }
    return takes;
  }

  private boolean takesField(Class<?> parameter, int index) {
    if (index >= fieldTypes.size()) {
      return false;
    }
    Class<?> field = Reflection.raw(fieldTypes.get(index));
    return Reflection.boxed(parameter).isAssignableFrom(Reflection.boxed(field));
  }

  /** The type of a member, or its type argument if it is one of the class's type variables. */
  private java.lang.reflect.Type filledIn(
      java.lang.reflect.Type member, java.lang.reflect.Type declared) {
    int index = Arrays.<java.lang.reflect.Type>asList(type.getTypeParameters()).indexOf(member);
    return index >= 0 && declared instanceof ParameterizedType generic
        ? generic.getActualTypeArguments()[index]
        : member;
  }
}
