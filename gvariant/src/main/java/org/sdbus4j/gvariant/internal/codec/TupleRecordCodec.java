package org.sdbus4j.gvariant.internal.codec;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.internal.FlatCodec;

/**
 * Carries a record as a tuple.
 *
 * <p>Each direction is one method handle over all components, with their codecs bound in as
 * constants. The JIT compiles it like code written for that record, and primitives are never boxed.
 *
 * @param writing takes a writer and a record
 * @param reading takes a reader and returns a record
 */
record TupleRecordCodec(Type type, Class<?> record, MethodHandle writing, MethodHandle reading)
    implements FlatCodec<Object> {
  private static final MethodType WRITING =
      MethodType.methodType(void.class, ValueWriter.class, Object.class);

  static TupleRecordCodec of(Class<?> record, List<Codec<Object>> codecs) {
    RecordComponent[] components = record.getRecordComponents();
    List<Type> types = new ArrayList<>();
    List<MethodHandle> writes = new ArrayList<>();
    MethodHandle[] reads = new MethodHandle[components.length];
    MethodHandle constructor = Members.canonicalConstructor(record);
    try {
      for (int i = 0; i < components.length; i++) {
        Codec<Object> codec = codecs.get(i);
        RecordComponent component = components[i];
        types.add(codec.type());
        MethodHandle write =
            MethodHandles.filterArguments(
                writeStep(codec, component.getType()), 1, Members.accessor(component));
        writes.add(naming(component, write.asType(WRITING)));
        reads[i] = naming(component, readStep(codec, component.getType()));
      }
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("A codec's own method is missing", e);
    }
    MethodHandle reading =
        MethodHandles.permuteArguments(
            MethodHandles.filterArguments(
                constructor.asType(constructor.type().changeReturnType(Object.class)), 0, reads),
            MethodType.methodType(Object.class, ValueReader.class),
            new int[reads.length]);
    return new TupleRecordCodec(Type.tuple(types), record, inOrder(writes), reading);
  }

  private static MethodHandle writeStep(Codec<Object> codec, Class<?> javaType)
      throws ReflectiveOperationException {
    MethodHandles.Lookup lookup = MethodHandles.lookup();
    MethodType step = WRITING.changeParameterType(1, javaType);
    if (javaType.isPrimitive() && codec instanceof IntegerCodec) {
      return lookup
          .bind(codec, "writeLong", WRITING.changeParameterType(1, long.class))
          .asType(step);
    }
    if (javaType == double.class && codec instanceof LeafCodec) {
      return lookup.findVirtual(ValueWriter.class, "writeDouble", step.dropParameterTypes(0, 1));
    }
    return lookup
        .findStatic(Mismatch.class, "writePart", WRITING.insertParameterTypes(0, Codec.class))
        .bindTo(codec)
        .asType(step);
  }

  private static MethodHandle readStep(Codec<Object> codec, Class<?> javaType)
      throws ReflectiveOperationException {
    MethodHandles.Lookup lookup = MethodHandles.lookup();
    MethodType step = MethodType.methodType(javaType, ValueReader.class);
    if (javaType.isPrimitive() && codec instanceof IntegerCodec) {
      return MethodHandles.explicitCastArguments(
          lookup.bind(codec, "readLong", step.changeReturnType(long.class)), step);
    }
    if (javaType == double.class && codec instanceof LeafCodec) {
      return lookup.findVirtual(ValueReader.class, "readDouble", MethodType.methodType(javaType));
    }
    return lookup
        .findVirtual(Codec.class, "read", step.changeReturnType(Object.class))
        .bindTo(codec)
        .asType(step);
  }

  /** Adds the component's name to the path of a mismatch. */
  private static MethodHandle naming(RecordComponent component, MethodHandle step)
      throws ReflectiveOperationException {
    MethodHandle extend =
        MethodHandles.lookup()
            .findStatic(
                Mismatch.class,
                "atComponent",
                MethodType.methodType(
                    ValueException.class, Class.class, String.class, ValueException.class));
    MethodHandle rethrow =
        MethodHandles.filterReturnValue(
            MethodHandles.insertArguments(
                extend, 0, component.getDeclaringRecord(), component.getName()),
            MethodHandles.throwException(step.type().erase().returnType(), ValueException.class));
    // Erased, since the JDK caches the type of what it guards, and would pin the loaders in it.
    MethodHandle erased = step.asType(step.type().erase());
    return MethodHandles.catchException(erased, ValueException.class, rethrow).asType(step.type());
  }

  /** Joins the steps as a balanced tree, since the JIT gives up on inlining a long chain. */
  private static MethodHandle inOrder(List<MethodHandle> steps) {
    if (steps.size() <= 1) {
      return steps.isEmpty() ? MethodHandles.empty(WRITING) : steps.get(0);
    }
    int half = steps.size() / 2;
    return MethodHandles.foldArguments(
        inOrder(steps.subList(half, steps.size())), inOrder(steps.subList(0, half)));
  }

  @Override
  public void write(ValueWriter writer, Object value) {
    writer.openTuple();
    writeMembers(writer, value);
    writer.closeContainer();
  }

  @Override
  public Object read(ValueReader reader) {
    Type found = reader.nextType();
    if (found.code() != '(' || found.members().size() != type.members().size()) {
      throw Mismatch.in(record, Mismatch.of(type, found));
    }
    reader.enterTuple();
    Object value = readMembers(reader);
    reader.exitContainer();
    return value;
  }

  @Override
  public void writeMembers(ValueWriter writer, Object value) {
    try {
      writing.invokeExact(writer, value);
    } catch (Throwable e) {
      throw Members.failure(record, e);
    }
  }

  @Override
  public Object readMembers(ValueReader reader) {
    try {
      return (Object) reading.invokeExact(reader);
    } catch (Throwable e) {
      throw Members.failure(record, e);
    }
  }
}
