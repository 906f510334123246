package org.sdbus4j.spi;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Credentials;

/**
 * A message that has arrived and passed validation.
 *
 * @param header the names and flags
 * @param cookie the sender's serial number for this message: 32 bits on classic D-Bus, 64 on kdbus
 * @param replyCookie the cookie of the call that this answers, or 0
 * @param body the arguments
 * @param size the bytes of memory that the message retains, which count against the read queue's
 *     limit
 * @param credentials reads the sender's credentials, if each message carries them, as on kdbus. It
 *     is called for few messages, but from any thread and at any time.
 */
public record Packet(
    Header header,
    long cookie,
    long replyCookie,
    Body body,
    int size,
    @Nullable Supplier<Credentials> credentials) {}
