package org.sdbus4j.spi;

import java.time.Duration;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Credentials;

/**
 * Whom a listener lets in, and on what terms. The user of this process is always let in.
 *
 * @param descriptors whether descriptor passing is wanted
 * @param anonymous whether anybody may come in without saying who they are
 * @param others picks the other users to let in, or is null for none; several threads may call it
 * @param timeout how long a client may take to authenticate
 */
public record ListenOptions(
    boolean descriptors,
    boolean anonymous,
    @Nullable Predicate<Credentials> others,
    Duration timeout) {}
