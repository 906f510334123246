package org.sdbus4j.gvariant.internal;

import java.util.Map;

/**
 * A reader with a loop of its own for {@code a{sv}}, the type of properties and options. Knowing
 * the layout, it need not step into and out of each entry.
 */
public interface VardictReader {
  /**
   * Reads all entries of the {@code a{sv}} that was just entered, as strings and variants. Of equal
   * keys the first counts.
   */
  void readEntries(Map<Object, Object> into);
}
