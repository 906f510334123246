package org.sdbus4j.gvariant.internal.codec;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.annotation.Annotation;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.WithCodec;

/**
 * What the source of a Kotlin class says and reflection may not show: how many of our annotations
 * stand on types, and which methods belong to properties.
 *
 * <p>{@code kotlin.Metadata} has this as a Protocol Buffers message in {@code d1}, which refers to
 * the strings in {@code d2}. The field numbers are those of Kotlin's metadata.proto and
 * jvm_metadata.proto.
 */
final class KotlinMetadata {
  private static final int CLASS_SUPERTYPE = 6;
  private static final int CLASS_FUNCTION = 9;
  private static final int CLASS_PROPERTY = 10;
  private static final int MEMBER_NAME = 2;
  private static final int MEMBER_TYPE = 3;
  private static final int MEMBER_RECEIVER = 5;
  private static final int FUNCTION_PARAMETER = 6;
  private static final int PARAMETER_TYPE = 3;
  private static final int PARAMETER_VARARG_TYPE = 4;
  private static final int PROPERTY_SIGNATURES = 100;
  private static final int GETTER = 3;
  private static final int SETTER = 4;
  private static final int SIGNATURE_NAME = 1;
  private static final int SIGNATURE_DESCRIPTOR = 2;
  private static final int TYPE_ARGUMENT = 2;
  private static final int TYPE_ANNOTATION = 100;
  private static final int ARGUMENT_TYPE = 2;
  private static final int ANNOTATION_CLASS = 1;

  private static final List<String> OURS =
      List.of(Sig.class.descriptorString(), WithCodec.class.descriptorString());

  private final String[] strings;
  private final Map<String, Integer> inFunctions = new HashMap<>();
  private final Map<String, Integer> inProperties = new HashMap<>();
  private final Map<String, String> propertyByAccessor = new HashMap<>();
  private int inSupertypes;

  KotlinMetadata(Annotation metadata) throws ReflectiveOperationException {
    strings = element(metadata, "d2");
    String data = String.join("", element(metadata, "d1"));
    // This mark says that each character is one byte. A shrinker may have left no data at all.
    if (!data.startsWith("\0")) {
      return;
    }
    ByteBuffer bytes = ByteBuffer.wrap(data.substring(1).getBytes(ISO_8859_1));
    var unusedStringTable = ProtobufMessage.delimited(bytes);
    ProtobufMessage type = new ProtobufMessage(bytes);
    inSupertypes = annotationsIn(type.messages(CLASS_SUPERTYPE));
    for (ProtobufMessage function : type.messages(CLASS_FUNCTION)) {
      addFunction(function);
    }
    for (ProtobufMessage property : type.messages(CLASS_PROPERTY)) {
      addProperty(property);
    }
  }

  int annotationsInSupertypes() {
    return inSupertypes;
  }

  /** The sum for all overloads. */
  int annotationsInFunctions(String name) {
    return inFunctions.getOrDefault(name, 0);
  }

  int annotationsInProperty(String name) {
    return inProperties.getOrDefault(name, 0);
  }

  @Nullable String propertyOf(String methodName, String descriptor) {
    return propertyByAccessor.get(methodName + descriptor);
  }

  private void addFunction(ProtobufMessage function) {
    int count =
        annotationsIn(function.messages(MEMBER_TYPE))
            + annotationsIn(function.messages(MEMBER_RECEIVER));
    for (ProtobufMessage parameter : function.messages(FUNCTION_PARAMETER)) {
      List<ProtobufMessage> element = parameter.messages(PARAMETER_VARARG_TYPE);
      count += annotationsIn(element.isEmpty() ? parameter.messages(PARAMETER_TYPE) : element);
    }
    inFunctions.merge(string(function, MEMBER_NAME), count, Integer::sum);
  }

  private void addProperty(ProtobufMessage property) {
    String name = string(property, MEMBER_NAME);
    inProperties.put(name, annotationsIn(property.messages(MEMBER_TYPE)));
    for (ProtobufMessage signatures : property.messages(PROPERTY_SIGNATURES)) {
      for (int side : new int[] {GETTER, SETTER}) {
        for (ProtobufMessage method : signatures.messages(side)) {
          propertyByAccessor.put(
              string(method, SIGNATURE_NAME) + string(method, SIGNATURE_DESCRIPTOR), name);
        }
      }
    }
  }

  private int annotationsIn(List<ProtobufMessage> types) {
    int count = 0;
    for (ProtobufMessage type : types) {
      for (ProtobufMessage annotation : type.messages(TYPE_ANNOTATION)) {
        count += OURS.contains(string(annotation, ANNOTATION_CLASS)) ? 1 : 0;
      }
      for (ProtobufMessage argument : type.messages(TYPE_ARGUMENT)) {
        count += annotationsIn(argument.messages(ARGUMENT_TYPE));
      }
    }
    return count;
  }

  private String string(ProtobufMessage message, int field) {
    int index = message.integer(field);
    return index < 0 ? "" : strings[index];
  }

  private static String[] element(Annotation metadata, String name)
      throws ReflectiveOperationException {
    return (String[]) metadata.annotationType().getMethod(name).invoke(metadata);
  }
}
