package org.sdbus4j.internal.support;

import java.time.Duration;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Credentials;
import org.sdbus4j.spi.ListenOptions;

/** The terms of one listener. It is not exported, so that it can gain components. */
public record ListenSettings(
    boolean passDescriptors,
    boolean anonymous,
    @Nullable Predicate<Credentials> others,
    Duration timeout,
    long messageSizeLimit,
    boolean networkLabels)
    implements ListenOptions {}
