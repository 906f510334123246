package org.sdbus4j.internal.typed;

import java.lang.reflect.AnnotatedParameterizedType;
import java.lang.reflect.AnnotatedType;
import java.lang.reflect.AnnotatedWildcardType;
import java.lang.reflect.Method;
import java.lang.reflect.Parameter;
import java.lang.reflect.RecordComponent;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Arg;
import org.sdbus4j.BusError;
import org.sdbus4j.BusInterface;
import org.sdbus4j.CallOptions;
import org.sdbus4j.Member;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.WithCodec;
import org.sdbus4j.gvariant.internal.FlatCodec;
import org.sdbus4j.gvariant.internal.codec.KotlinClass;
import org.sdbus4j.internal.connection.Deadline;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.internal.typed.Operation.Delivery;
import org.sdbus4j.internal.typed.Operation.Side;
import org.sdbus4j.internal.typed.Operation.Site;

/** Reads one method. A fault is an {@link IllegalArgumentException} that gives the fix. */
final class MethodDeclaration {
  private final Method method;
  private final BusInterface owner;
  private final TypeArguments types;
  private final @Nullable KotlinClass kotlin;
  private final boolean returnsFlux;
  private final Delivery delivery;

  /** The result, out of its future, Mono or Flux. */
  private final AnnotatedType result;

  MethodDeclaration(Method method, BusInterface owner, TypeArguments types) {
    this.types = types;
    this.method = method;
    this.owner = owner;
    kotlin = KotlinClass.of(method.getDeclaringClass());
    if (kotlin != null) {
      KotlinMethods.check(kotlin, method);
    }
    Class<?> returned = TypeArguments.rawClass(types.resolve(method.getAnnotatedReturnType()));
    // By name, so that an interface without Reactor's types does not load them.
    returnsFlux = returned.getName().equals("reactor.core.publisher.Flux");
    if (returned == CompletableFuture.class || returned == CompletionStage.class) {
      delivery = Delivery.FUTURE;
    } else if (returned.getName().equals("reactor.core.publisher.Mono")) {
      delivery = Delivery.MONO;
    } else {
      require(
          returned != Future.class, "a plain Future is not supported; return a CompletableFuture");
      delivery = Delivery.BLOCKING;
    }
    result =
        returnsFlux || delivery != Delivery.BLOCKING
            ? element(method.getAnnotatedReturnType(), "Mono")
            : method.getAnnotatedReturnType();
  }

  Operation toOperation() {
    Property property = method.getAnnotation(Property.class);
    if (method.isAnnotationPresent(Signal.class)) {
      require(property == null, "it has both @Signal and @Property; keep one");
      require(
          returnsFlux && method.getParameterCount() == 0 && !hasNoResult(),
          "a @Signal takes no parameters and returns a Flux of a record of its arguments, which may"
              + " be an empty record");
      String kotlinName = kotlin == null ? null : kotlin.propertyOf(method);
      return new Operation.Signal(
          site(kotlinName != null ? kotlinName : method.getName()), resultCodec());
    }
    if (property != null) {
      return propertyAccess(property);
    }
    require(!returnsFlux, "a method has one reply; add @Signal or @Property, or return a Mono");
    List<Codec<Object>> codecs = new ArrayList<>();
    List<String> names = new ArrayList<>();
    for (Parameter parameter : method.getParameters()) {
      codecs.add(types.codec(parameter.getAnnotatedType(), true));
      names.add(
          argumentName(
              parameter.getAnnotation(Arg.class),
              parameter.isNamePresent() ? parameter.getName() : ""));
    }
    return new Operation.Call(
        site(method.getName()), BodyCodec.parameters(codecs, names), resultCodec());
  }

  private Operation propertyAccess(Property property) {
    Side side;
    AnnotatedType value = result;
    if (method.getParameterCount() == 1 && hasNoResult() && !returnsFlux) {
      side = Side.SET;
      value = method.getAnnotatedParameterTypes()[0];
    } else {
      require(
          method.getParameterCount() == 0 && !hasNoResult(),
          "a @Property either takes no parameters and has a result, or takes one and has none");
      side = returnsFlux ? Side.FOLLOW : Side.GET;
    }
    // An Optional with a codec of its own is a value like any other.
    boolean optional =
        TypeArguments.rawClass(types.resolve(value)) == Optional.class
            && !types.has(value, WithCodec.class);
    if (optional) {
      require(side != Side.SET, "D-Bus cannot unset a property; take the value with no Optional");
      value = element(value, "Optional");
    }
    return new Operation.PropertyAccess(
        site(propertyName(method, side)),
        side,
        types.codec(value, side == Side.SET),
        property.emits(),
        optional);
  }

  /** The property that a method stands for if it has no {@link Member}. */
  static String propertyName(Method method, Side side) {
    String name = method.getName();
    if (side == Side.SET) {
      return capitalized(withoutPrefix(name, "set"));
    }
    name = name.startsWith("get") ? withoutPrefix(name, "get") : withoutPrefix(name, "is");
    if (side == Side.FOLLOW && name.endsWith("Changes") && !name.equals("Changes")) {
      name = name.substring(0, name.length() - "Changes".length());
    }
    return capitalized(name);
  }

  private static String capitalized(String name) {
    return Character.toUpperCase(name.charAt(0)) + name.substring(1);
  }

  private Site site(String javaName) {
    Member member = method.getAnnotation(Member.class);
    String name = member != null ? member.value() : capitalized(javaName);
    if (method.isAnnotationPresent(Property.class)) {
      // A property's name is a plain string on the wire, and some services put hyphens in theirs.
      Names.requireMember(name.replace('-', '_'));
    } else {
      Names.requireMember(name);
    }
    CallOptions options = method.getAnnotation(CallOptions.class);
    int flags = 0;
    long timeout = 0;
    if (options != null) {
      require(options.timeoutMillis() >= 0, "timeoutMillis cannot be negative");
      timeout = Deadline.nanos(Duration.ofMillis(options.timeoutMillis()));
      for (MessageFlag flag : options.flags()) {
        flags |= flag.bit();
        require(
            flag != MessageFlag.NO_REPLY || hasNoResult(),
            "with NO_REPLY there is no result; make it void");
      }
    }
    return new Site(method, owner.value(), name, delivery, flags, timeout, errors());
  }

  private ErrorMap errors() {
    List<Class<?>> classes = new ArrayList<>(List.of(method.getExceptionTypes()));
    for (Class<?> shared : owner.errors()) {
      require(
          shared.isAnnotationPresent(BusError.class),
          shared.getSimpleName() + " is among the interface's errors; add @BusError to it");
      // A proxy cannot throw a checked exception that the method does not declare.
      if (delivery != Delivery.BLOCKING
          || returnsFlux
          || RuntimeException.class.isAssignableFrom(shared)
          || classes.stream().anyMatch(declared -> declared.isAssignableFrom(shared))) {
        classes.add(shared);
      } else {
        // Nothing tells a Kotlin caller that its catch would never run.
        require(
            kotlin == null,
            "a proxy cannot throw the checked "
                + shared.getSimpleName()
                + "; let that extend RuntimeException, or add @Throws");
      }
    }
    return ErrorMap.of(classes);
  }

  private BodyCodec resultCodec() {
    if (hasNoResult()) {
      return BodyCodec.NONE;
    }
    Class<?> raw = TypeArguments.rawClass(types.resolve(result));
    if (raw.getName().equals("kotlin.Unit")) {
      return BodyCodec.constant(instanceOf(raw));
    }
    Codec<Object> codec = types.codec(result, false);
    if (codec instanceof FlatCodec<Object> flat
        && raw.isRecord()
        && !types.has(result, Sig.class)) {
      List<String> names = new ArrayList<>();
      for (RecordComponent component : raw.getRecordComponents()) {
        names.add(
            argumentName(KotlinClass.annotationOf(component, Arg.class), component.getName()));
      }
      return BodyCodec.flat(flat, names);
    }
    return BodyCodec.single(codec, argumentName(method.getAnnotation(Arg.class), ""));
  }

  private AnnotatedType element(AnnotatedType use, String example) {
    if (types.resolve(use) instanceof AnnotatedParameterizedType wrapper) {
      require(
          !wrapper.isAnnotationPresent(Sig.class),
          "@Sig stands on the wrapper; move it to the type argument, as in "
              + example
              + "<@Sig(\"u\") Long>");
      AnnotatedType element = wrapper.getAnnotatedActualTypeArguments()[0];
      // Kotlin's "out" changes nothing on the bus. Java's wildcard makes a record one argument.
      return kotlin != null && element instanceof AnnotatedWildcardType wildcard
          ? wildcard.getAnnotatedUpperBounds()[0]
          : element;
    }
    throw new IllegalArgumentException("its return type is raw; give it a type argument");
  }

  private static Object instanceOf(Class<?> kotlinObject) {
    try {
      return kotlinObject.getField("INSTANCE").get(null);
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException("cannot read " + kotlinObject.getName() + ".INSTANCE", e);
    }
  }

  private boolean hasNoResult() {
    Class<?> raw = TypeArguments.rawClass(types.resolve(result));
    return raw == void.class || raw == Void.class;
  }

  private static String argumentName(@Nullable Arg named, String fallback) {
    return named == null ? fallback : named.value();
  }

  private static String withoutPrefix(String name, String prefix) {
    return name.length() > prefix.length()
            && name.startsWith(prefix)
            && Character.isUpperCase(name.charAt(prefix.length()))
        ? name.substring(prefix.length())
        : name;
  }

  private static void require(boolean condition, String problem) {
    if (!condition) {
      throw new IllegalArgumentException(problem);
    }
  }
}
