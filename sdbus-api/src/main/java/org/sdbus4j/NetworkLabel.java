package org.sdbus4j;

import java.util.Collections;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.sdbus4j.internal.label.Calipso;
import org.sdbus4j.internal.label.Cipso;

/**
 * The security label of an IP packet: its CIPSO option in IPv4, or its CALIPSO option (RFC 5570) in
 * IPv6. Neither is authenticated, so trust it only on loopback or on a network that you trust.
 *
 * @param doi the domain of interpretation, which says what the other two mean
 * @param level the sensitivity level, from 0 to 255
 * @param categories the categories or compartments, in ascending order. They are numbered from 0,
 *     as in the packet.
 */
public record NetworkLabel(long doi, int level, Set<Integer> categories) {
  /**
   * Makes a label, with a copy of the categories.
   *
   * @throws IllegalArgumentException for a number that no packet can carry, such as the domain 0
   */
  public NetworkLabel {
    requireWithin("The domain of interpretation", doi, 1, 0xffff_ffffL);
    requireWithin("The level", level, 0, 255);
    categories = Collections.unmodifiableSet(new TreeSet<>(categories));
    for (int category : categories) {
      requireWithin("A category", category, 0, 65_534);
    }
  }

  /**
   * Reads the CIPSO option among the options of an IPv4 header. Its tag may be a bitmap (type 1), a
   * list (2) or ranges (5).
   *
   * @param options the bytes after the first 20 of the header, with or without their padding
   * @return empty if there is no CIPSO option
   * @throws IllegalArgumentException if the options are damaged, or hold more than one label
   */
  public static Optional<NetworkLabel> ofIpOptions(byte[] options) {
    return Optional.ofNullable(Cipso.find(options));
  }

  /**
   * Reads the CALIPSO option in the hop-by-hop header of an IPv6 packet.
   *
   * @param header the whole extension header, from its "next header" byte to its padding
   * @return empty if there is no CALIPSO option
   * @throws IllegalArgumentException if the header is damaged, or holds more than one label
   */
  public static Optional<NetworkLabel> ofHopByHop(byte[] header) {
    return Optional.ofNullable(Calipso.find(header));
  }

  private static void requireWithin(String what, long value, long least, long most) {
    if (value < least || value > most) {
      throw new IllegalArgumentException(
          what + " must be from " + least + " to " + most + ", not " + value);
    }
  }
}
