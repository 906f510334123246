package org.sdbus4j.internal.typed;

import java.lang.reflect.Method;
import org.sdbus4j.Hidden;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.ReachReader;

/** What one Java method means on the bus. */
public sealed interface Operation {
  Site site();

  /** How a method hands over its result. */
  enum Delivery {
    BLOCKING,
    FUTURE,
    MONO
  }

  /**
   * What all operations have.
   *
   * @param flags the bits to add to a call's header
   * @param timeout in nanoseconds, or 0 for the proxy's
   */
  record Site(
      Method method,
      String interfaceName,
      String member,
      Delivery delivery,
      int flags,
      long timeout,
      ErrorMap errors) {

    public boolean isHidden() {
      return method.isAnnotationPresent(Hidden.class);
    }

    /** The Java method, for errors. */
    @Override
    public String toString() {
      return Declarations.describe(method);
    }
  }

  record Call(Site site, BodyCodec in, BodyCodec out) implements Operation {}

  /** The method returns a {@code Flux} of what the codec carries. */
  record Signal(Site site, BodyCodec body) implements Operation {}

  /**
   * One side of a property.
   *
   * @param optional whether the method has an {@code Optional} around what the codec carries
   */
  record PropertyAccess(
      Site site, Side side, Codec<Object> codec, Property.Emits emits, boolean optional)
      implements Operation {
    public PropertyAccess(Site site, Side side, Codec<Object> codec, Property.Emits emits) {
      this(site, side, codec, emits, false);
    }

    public boolean isExplicit() {
      Property declared = site.method().getAnnotation(Property.class);
      return declared != null && declared.explicit();
    }

    /** Decodes what was inside the {@code v}. A {@code Variant} takes a value of any type. */
    public Object decode(Variant value) {
      boolean wrap = codec.type().code() == 'v' && value.type().code() != 'v';
      return codec.read(ReachReader.over((wrap ? Variant.of("v", value) : value).reader()));
    }
  }

  enum Side {
    GET,
    SET,
    FOLLOW
  }
}
