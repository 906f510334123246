package org.sdbus4j.internal.message;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.Message;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.MessageType;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.internal.Descriptor;
import org.sdbus4j.gvariant.internal.Excerpt;
import org.sdbus4j.gvariant.internal.ReachReader;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;

/** A packet, with its place in the order of arrival. */
public final class BusMessage implements Message {
  private static final int OBJECT_OVERHEAD = 192;
  private static final int DESCRIPTOR_WEIGHT = 64 * 1024;

  private final Packet packet;
  private final long sequence;
  private final boolean overheard;

  public BusMessage(Packet packet, long sequence, boolean overheard) {
    this.packet = packet;
    this.sequence = sequence;
    this.overheard = overheard;
  }

  public Packet packet() {
    return packet;
  }

  public Header header() {
    return packet.header();
  }

  /** Whether the message was meant for another connection. */
  public boolean isOverheard() {
    return overheard;
  }

  /** What keeping this message counts against the read queue's limit. */
  public int weight() {
    return packet.size() + OBJECT_OVERHEAD + attached().size() * DESCRIPTOR_WEIGHT;
  }

  public int descriptorCount() {
    return attached().size();
  }

  /** For a message that nobody will get. */
  public void closeDescriptors() {
    for (UnixFd descriptor : attached()) {
      descriptor.close();
    }
  }

  /** The application gets this message itself, and so can reach all of its descriptors. */
  public void expose() {
    for (UnixFd descriptor : attached()) {
      Descriptor.of(descriptor).enclose();
    }
  }

  /** Reads the arguments. If that fails, the descriptors read so far have reached nobody. */
  public @Nullable Object decode(Supplier<@Nullable Object> reading) {
    if (attached().isEmpty()) {
      return reading.get();
    }
    List<Descriptor> all = attached().stream().map(Descriptor::of).toList();
    List<Descriptor.Reach> before = all.stream().map(Descriptor::reach).toList();
    try {
      return reading.get();
    } catch (RuntimeException | Error e) {
      for (int i = 0; i < all.size(); i++) {
        all.get(i).setReach(before.get(i));
      }
      throw e;
    }
  }

  /**
   * Everyone has had the message: closes the descriptors that the application cannot reach, and
   * counts those that it has not opened yet against their sender.
   */
  public void settleDescriptors(Connection from) {
    if (attached().isEmpty()) {
      return;
    }
    List<Descriptor> unopened = new ArrayList<>();
    for (UnixFd descriptor : attached()) {
      switch (Descriptor.of(descriptor).reach()) {
        case NONE -> descriptor.close();
        case ENCLOSED -> unopened.add(Descriptor.of(descriptor));
        case TAKEN -> {}
      }
    }
    if (!unopened.isEmpty()) {
      UnopenedDescriptors.add(System.identityHashCode(from) + peerOn(from), unopened);
    }
  }

  /** Whom to charge for this message. A direct peer can claim any sender, so it has no name. */
  public String peerOn(Connection from) {
    String sender = sender();
    return sender == null || from.transport().uniqueName() == null ? "" : sender;
  }

  /** What it takes to answer this call. */
  public BusMessage withoutBody() {
    Packet bare = new Packet(header(), cookie(), replyCookie(), VariantBody.EMPTY, 0, null);
    return new BusMessage(bare, sequence, overheard);
  }

  private List<UnixFd> attached() {
    return packet.body().descriptors();
  }

  /** The exception that an error reply stands for. */
  public BusException toException() {
    String name = Objects.requireNonNull(errorName());
    return new BusException(name, signature().startsWith("s") ? reader().readString() : name);
  }

  @Override
  public MessageType type() {
    return header().type();
  }

  @Override
  public boolean hasFlag(MessageFlag flag) {
    return (header().flags() & flag.bit()) != 0;
  }

  @Override
  public long cookie() {
    return packet.cookie();
  }

  @Override
  public long replyCookie() {
    return packet.replyCookie();
  }

  @Override
  public long sequence() {
    return sequence;
  }

  @Override
  public @Nullable String sender() {
    return header().sender();
  }

  @Override
  public @Nullable String destination() {
    return header().destination();
  }

  @Override
  public @Nullable String path() {
    return header().path();
  }

  @Override
  public @Nullable String interfaceName() {
    return header().interfaceName();
  }

  @Override
  public @Nullable String member() {
    return header().member();
  }

  @Override
  public @Nullable String errorName() {
    return header().errorName();
  }

  @Override
  public String signature() {
    return packet.body().type().signature();
  }

  @Override
  public Variant body() {
    expose();
    return packet.body().toVariant();
  }

  @Override
  public ValueReader reader() {
    return ReachReader.over(packet.body().reader());
  }

  @Override
  public List<UnixFd> descriptors() {
    attached().forEach(descriptor -> Descriptor.of(descriptor).take());
    return attached();
  }

  /** The header and the signature, but not the arguments, which may be secret or huge. */
  @Override
  public String toString() {
    StringBuilder text = new StringBuilder(type().toString());
    append(text, "sender", sender());
    append(text, "destination", destination());
    append(text, "path", path());
    append(text, "interface", interfaceName());
    append(text, "member", member());
    append(text, "error", errorName());
    append(text, "signature", signature());
    return text.toString();
  }

  private static void append(StringBuilder text, String field, @Nullable String value) {
    if (value != null && !value.isEmpty()) {
      text.append(' ').append(field).append('=').append(Excerpt.of(value));
    }
  }
}
