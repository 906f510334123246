package org.sdbus4j.examples.api;

import org.jspecify.annotations.Nullable;

/**
 * A type or a member that programs can use.
 *
 * @param signature what callers and implementers depend on, as one line of {@code api.txt}
 * @param comment its Javadoc, if it has any
 * @param overrides whether it can inherit its Javadoc
 */
record Export(String signature, @Nullable String comment, boolean overrides) {
  /** Whether a reader learns what it does, and not only what it corresponds to. */
  boolean isExplained() {
    return comment == null
        ? overrides
        : !comment.isBlank() && !comment.strip().matches("(?s)(Compare |See |The same\\b|@).*");
  }
}
