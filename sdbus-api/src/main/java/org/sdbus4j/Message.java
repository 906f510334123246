package org.sdbus4j;

import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Body;
import org.sdbus4j.spi.Header;
import org.sdbus4j.spi.Packet;

/**
 * A method call, a reply or a signal. Compare {@code sd_bus_message}.
 *
 * <p>Messages are immutable, belong to no bus, and may be kept, shared between threads and sent
 * again. Only their {@link #descriptors()} need closing.
 */
public sealed interface Message permits BusMessage {
  /**
   * Returns a builder for a method call. Compare {@code sd_bus_message_new_method_call}.
   *
   * @param destination the service's name, or null on a direct connection
   * @param interfaceName null lets the service pick any method of that name
   */
  static Builder methodCall(
      @Nullable String destination, String path, @Nullable String interfaceName, String member) {
    return new Builder(MessageType.METHOD_CALL, destination, path, interfaceName, member);
  }

  /** Returns a builder for a signal. Compare {@code sd_bus_message_new_signal}. */
  static Builder signal(String path, String interfaceName, String member) {
    return new Builder(MessageType.SIGNAL, null, path, interfaceName, member);
  }

  /** The kind of message. */
  MessageType type();

  /** Whether the flag is set. */
  boolean hasFlag(MessageFlag flag);

  /** The serial number that the sender gave this message, or 0 if it was built locally. */
  long cookie();

  /** The serial number of the call that this message answers, or 0. */
  long replyCookie();

  /**
   * The position of this message among all that its connection has received, starting at 1, or 0 if
   * it was built locally. Use it to tell whether a signal arrived before or after the reply to a
   * blocking call.
   */
  long sequence();

  /** The sender's unique name, as set by the bus; null on a direct connection. */
  @Nullable String sender();

  /** The name that the message was sent to; null for a broadcast. */
  @Nullable String destination();

  /** The object path of a call or a signal. */
  @Nullable String path();

  /** The interface of a signal, or of a call that names one. */
  @Nullable String interfaceName();

  /** The name of the method or the signal. */
  @Nullable String member();

  /** The name of an error. */
  @Nullable String errorName();

  /** The types of the arguments, such as {@code us}. */
  String signature();

  /** The arguments, as one tuple. */
  Variant body();

  /** A new reader, positioned before the first argument. */
  ValueReader reader();

  /**
   * The file descriptors that came with the message. All receivers of this object share them. After
   * this call, the application must close them.
   */
  List<UnixFd> descriptors();

  /** Collects the parts of a call or a signal. Names are checked by {@link #build()}. */
  final class Builder {
    private final MessageType type;
    private final String path;
    private final @Nullable String interfaceName;
    private final String member;
    private @Nullable String destination;
    private int flags;
    private Body body = Body.of(Variant.fromBytes(Type.tuple(""), new byte[1]));

    private Builder(
        MessageType type,
        @Nullable String destination,
        String path,
        @Nullable String interfaceName,
        String member) {
      this.type = type;
      this.destination = destination;
      this.path = path;
      this.interfaceName = interfaceName;
      this.member = member;
    }

    /** Sets the receiver; a signal then goes to that one peer. */
    public Builder destination(String name) {
      destination = name;
      return this;
    }

    /** Adds flags. */
    public Builder flags(MessageFlag... added) {
      for (MessageFlag flag : added) {
        flags |= flag.bit();
      }
      return this;
    }

    /**
     * Sets the arguments, one for each type in the signature. Compare {@code
     * sd_bus_message_append}.
     */
    public Builder arguments(String signature, Object... arguments) {
      return body(ValueArguments.of(signature, arguments).toVariant());
    }

    /** Sets the arguments to the members of a tuple. */
    public Builder body(Variant tuple) {
      body = Body.of(tuple);
      return this;
    }

    /** Sets the arguments by writing them, one after another, to a {@link ValueWriter}. */
    public Builder body(String signature, Consumer<ValueWriter> arguments) {
      return body(ValueArguments.tuple(Type.tuple(signature), arguments));
    }

    /** Makes the message, or fails with EINVAL if a name is malformed. */
    public Message build() {
      Header header = new Header(type, flags, destination, path, interfaceName, member, null, null);
      return new BusMessage(new Packet(header, 0, 0, body, 0, null), 0, false);
    }
  }
}
