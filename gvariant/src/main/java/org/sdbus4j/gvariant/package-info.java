/**
 * The type system of D-Bus and GVariant, with GVariant's binary and text formats. It needs no bus.
 *
 * <p>A {@link org.sdbus4j.gvariant.Variant} is a value of any {@link org.sdbus4j.gvariant.Type}. A
 * {@link org.sdbus4j.gvariant.Codec} maps a Java type, such as a record, to the wire, through the
 * cursors {@link org.sdbus4j.gvariant.ValueWriter} and {@link org.sdbus4j.gvariant.ValueReader},
 * which each wire format implements.
 */
@NullMarked
package org.sdbus4j.gvariant;

import org.jspecify.annotations.NullMarked;
