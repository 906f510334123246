package org.sdbus4j.spi;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Credentials;

/**
 * A message that has arrived and passed validation.
 *
 * @param header the names and flags
 * @param cookie the sender's number for this message: 32 bits on classic D-Bus, 64 on kdbus
 * @param replyCookie the cookie of the call that this answers, or 0
 * @param body the arguments
 * @param size the bytes that the message keeps alive, which count against the read queue's limit
 * @param credentials reads the sender's credentials, where they travel with each message, as on
 *     kdbus. Few messages are asked for them, and any thread may ask at any time.
 */
public record Packet(
    Header header,
    long cookie,
    long replyCookie,
    Body body,
    int size,
    @Nullable Supplier<Credentials> credentials) {}
