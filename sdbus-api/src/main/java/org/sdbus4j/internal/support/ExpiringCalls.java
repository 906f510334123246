package org.sdbus4j.internal.support;

/** Marks a transport whose bus forgets a call at its timeout, so that no reply comes after that. */
public interface ExpiringCalls {}
