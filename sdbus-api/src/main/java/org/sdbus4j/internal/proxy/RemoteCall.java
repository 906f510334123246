package org.sdbus4j.internal.proxy;

import java.lang.ref.Reference;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.ValueWriter;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.connection.CallFuture;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.PendingCall;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.typed.BodyCodec;
import org.sdbus4j.internal.typed.Operation;
import org.sdbus4j.spi.Header;

/** One method of one proxy that sends a call, with all prepared that does not vary. */
final class RemoteCall implements ProxyMethod {
  private final RemoteObject object;
  private final Operation.Site site;
  private final Header header;
  private final BodyCodec in;
  private final BodyCodec out;
  private final long timeout;
  private final boolean wantsReply;
  private final boolean optional;

  private RemoteCall(
      RemoteObject object,
      Operation.Site site,
      String interfaceName,
      String member,
      BodyCodec in,
      BodyCodec out) {
    this.object = object;
    this.site = site;
    this.header = object.header(interfaceName, member, site.flags(), out != BodyCodec.NONE);
    this.in = in;
    this.out = out;
    this.optional = out instanceof PropertyBody body && body.access.optional();
    this.timeout = object.timeout(site.timeout());
    this.wantsReply = (header.flags() & MessageFlag.NO_REPLY.bit()) == 0;
  }

  static RemoteCall of(RemoteObject object, Operation.Call call) {
    Operation.Site site = call.site();
    return new RemoteCall(object, site, site.interfaceName(), site.member(), call.in(), call.out());
  }

  static RemoteCall of(RemoteObject object, Operation.PropertyAccess access) {
    boolean set = access.side() == Operation.Side.SET;
    PropertyBody in = new PropertyBody(set ? "ssv" : "ss", access);
    return new RemoteCall(
        object,
        access.site(),
        StandardInterfaces.PROPERTIES,
        set ? "Set" : "Get",
        in,
        set ? BodyCodec.NONE : new PropertyBody("v", access));
  }

  @Override
  public @Nullable Object invoke(@Nullable Object arguments) throws Throwable {
    object.core().requireAlive();
    return switch (site.delivery()) {
      case BLOCKING -> call(arguments);
      case FUTURE -> callAsync(arguments);
      case MONO -> RemoteStreams.mono(() -> callAsync(arguments));
    };
  }

  private @Nullable Object call(@Nullable Object arguments) throws Throwable {
    Connection connection = object.core().connection();
    try {
      if (!wantsReply) {
        connection.calls().send(header, 0, in.arguments(arguments));
        return null;
      }
      return decode(connection.calls().call(header, in.arguments(arguments), timeout));
    } catch (BusException e) {
      if (meansEmpty(e)) {
        return Optional.empty();
      }
      throw site.errors().toException(e);
    } finally {
      Reference.reachabilityFence(object.bus());
    }
  }

  CompletableFuture<@Nullable Object> callAsync(@Nullable Object arguments) {
    Connection connection = object.core().connection();
    if (wantsReply) {
      return CallFuture.start(
          connection, object.bus(), header, in.arguments(arguments), timeout, this::outcome);
    }
    try {
      connection.calls().send(header, 0, in.arguments(arguments));
      return CompletableFuture.completedFuture(null);
    } catch (BusException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private @Nullable Object outcome(PendingCall call) {
    try {
      return decode(call.result());
    } catch (BusException e) {
      if (meansEmpty(e)) {
        return Optional.empty();
      }
      Throwable mapped = site.errors().toException(e);
      throw mapped instanceof RuntimeException unchecked
          ? unchecked
          : new CompletionException(mapped);
    }
  }

  private boolean meansEmpty(BusException error) {
    return optional && Absence.of(error) == Absence.VALUE;
  }

  private @Nullable Object decode(BusMessage reply) {
    if (out == BodyCodec.NONE) {
      reply.closeDescriptors(); // A void method ignores the result, so nobody else could.
      return null;
    }
    try {
      if (!out.reads(reply.packet().body().type())) {
        throw SignatureMismatch.ofBody(out.type(), reply.packet().body().type());
      }
      // The variant around a property's value is the library's, and gets nowhere.
      ValueReader reader =
          out instanceof PropertyBody ? reply.packet().body().reader() : reply.reader();
      return reply.decode(() -> out.read(reader, reply.packet().body().type()));
    } catch (ValueException e) {
      throw mismatch(site, object, e);
    } finally {
      reply.settleDescriptors(object.core().connection());
    }
  }

  static BusException mismatch(Operation.Site site, RemoteObject object, ValueException cause) {
    return new BusException(
        ErrorNames.INVALID_SIGNATURE,
        site + " does not fit what " + object + " sent: " + cause.getMessage(),
        cause);
  }

  /** What a getter or a stream gives for a value. Some services wrap that in a variant too many. */
  static Object decodeProperty(Operation.PropertyAccess access, Variant sent) {
    Type declared = access.codec().type();
    Variant value = sent;
    while (declared.code() != 'v' && value.type().code() == 'v') {
      value = value.get(0);
    }
    try {
      Object decoded = access.decode(value);
      return access.optional() ? Optional.of(decoded) : decoded;
    } catch (ValueException e) {
      throw declared.code() == 'v' || declared.equals(value.type())
          ? e
          : SignatureMismatch.of(declared.toString(), value.type().toString());
    }
  }

  /** The arguments of Get and Set, and the result of Get. */
  private static final class PropertyBody extends BodyCodec {
    private final Operation.PropertyAccess access;

    PropertyBody(String signature, Operation.PropertyAccess access) {
      super(Type.tuple(signature), List.of());
      this.access = access;
    }

    @Override
    public void write(ValueWriter writer, @Nullable Object arguments) {
      writer.writeString(access.site().interfaceName());
      writer.writeString(access.site().member());
      if (type().members().size() == 3) {
        writer.openVariant(access.codec().type());
        access.codec().write(writer, present(((Object[]) Objects.requireNonNull(arguments))[0]));
        writer.closeContainer();
      }
    }

    @Override
    public boolean reads(Type body) {
      return body.members().size() == 1;
    }

    @Override
    public Object read(ValueReader reader) {
      return decodeProperty(access, propertyValue(reader));
    }
  }
}
