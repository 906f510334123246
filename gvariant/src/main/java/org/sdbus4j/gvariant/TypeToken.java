package org.sdbus4j.gvariant;

/**
 * Names a generic or annotated Java type for {@link Codec#of(TypeToken)}.
 *
 * <pre>{@code
 * Codec<List<Long>> ids = Codec.of(new TypeToken<List<@Sig("u") Long>>() {});
 * }</pre>
 *
 * @param <T> the Java type
 */
public abstract class TypeToken<T> {
  /** Makes a token; the subclass states the type. */
  protected TypeToken() {}
}
