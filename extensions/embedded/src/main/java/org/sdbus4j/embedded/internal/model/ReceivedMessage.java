package org.sdbus4j.embedded.internal.model;

import org.jspecify.annotations.Nullable;

/**
 * A message as one receiver gets it.
 *
 * @param bytes the slice's content, with -1 for each descriptor; never changed
 * @param name the name that it was sent to, if any
 */
@SuppressWarnings("ArrayRecordComponent") // Deliveries are never compared.
record ReceivedMessage(
    byte[] bytes,
    long priority,
    Account sender,
    @Nullable Attachments attachments,
    NameRegistry.@Nullable Name name,
    @Nullable OpenCall call) {
  ReceivedMessage addressed(NameRegistry.@Nullable Name name, @Nullable OpenCall call) {
    return name == null && call == null
        ? this
        : new ReceivedMessage(bytes, priority, sender, attachments, name, call);
  }

  int descriptors() {
    return attachments == null ? 0 : attachments.descriptorCount();
  }

  long memfdBytes() {
    return attachments == null ? 0 : attachments.memfdBytes();
  }
}
