package org.sdbus4j.compat.internal;

import java.lang.System.Logger.Level;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.Parameter;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.messages.DBusSignal;
import org.freedesktop.dbus.messages.constants.HeaderField;
import org.freedesktop.dbus.utils.DBusNamingUtil;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.internal.ClassCache;
import org.sdbus4j.internal.typed.BodyCodec;
import org.sdbus4j.internal.typed.ForeignType;

/**
 * A subclass of DBusSignal. Each constructor takes the path, and then one form of the arguments.
 */
@SuppressWarnings("try") // The scope works through the thread.
public final class SignalClass {
  private static final ClassCache<SignalClass> CLASSES =
      new ClassCache<>() {
        @Override
        protected SignalClass computeValue(Class<?> type) {
          return new SignalClass(type);
        }
      };

  /**
   * The only way to give a signal its sender: setSource ignores one that was not read from bytes.
   */
  private static final @Nullable Method HEADER = findHeader();

  private final String interfaceName;
  private final String member;
  private final List<Form> forms = new ArrayList<>();

  private record Form(Constructor<?> constructor, BodyCodec body) {}

  private SignalClass(Class<?> type) {
    Class<?> owner = type.getEnclosingClass();
    if (owner == null || !DBusInterface.class.isAssignableFrom(owner)) {
      throw new IllegalArgumentException(
          type.getName() + " is no signal; declare it inside the DBusInterface that it belongs to");
    }
    interfaceName = DBusNamingUtil.getInterfaceName(owner);
    member = DBusNamingUtil.getSignalName(type);
    IllegalArgumentException fault = null;
    for (Constructor<?> constructor : type.getDeclaredConstructors()) {
      List<Parameter> parameters = List.of(constructor.getParameters());
      if (!parameters.isEmpty() && parameters.get(0).getType() == String.class) {
        try {
          BodyCodec body = DeclaredBody.parameters(parameters.subList(1, parameters.size()));
          forms.add(new Form(Reflection.open(constructor), body));
        } catch (IllegalArgumentException e) {
          fault = e; // It may be a convenience beside one that does fit a message.
        }
      }
    }
    if (forms.isEmpty() && fault != null) {
      throw new IllegalArgumentException(type.getSimpleName() + ": " + fault.getMessage(), fault);
    }
    if (forms.isEmpty()) {
      throw new IllegalArgumentException(
          type.getSimpleName() + " needs a constructor that takes the path as a String first");
    }
    forms.sort(Comparator.comparingInt(form -> -form.body.type().members().size()));
  }

  public static SignalClass of(Class<?> type) {
    return CLASSES.get(type);
  }

  public MatchRule rule(@Nullable String service, @Nullable String path) {
    return MatchRule.signal(service, path, interfaceName, member);
  }

  ForeignType.ListedSignal listed(List<ForeignType.Note> notes) {
    return new ForeignType.ListedSignal(member, forms.get(0).body, notes);
  }

  /** The signal that a message stands for, or null if it fits no constructor. */
  public @Nullable DBusSignal read(Bus bus, Message message) {
    Type sent = Type.tuple(message.signature());
    boolean exact = forms.stream().anyMatch(form -> form.body.type().equals(sent));
    for (Form form : forms) {
      if (exact ? form.body.type().equals(sent) : form.body.reads(sent)) {
        try (PeerScope unused = new PeerScope(bus, message.sender())) {
          List<Object> arguments = new ArrayList<>(List.of(Objects.requireNonNull(message.path())));
          arguments.addAll(
              List.of((Object[]) Objects.requireNonNull(form.body.read(message.reader(), sent))));
          DBusSignal signal =
              (DBusSignal) Reflection.construct(form.constructor, arguments.toArray());
          if (HEADER != null) {
            ((Object[]) HEADER.invoke(signal))[HeaderField.SENDER] = message.sender();
          }
          return signal;
        } catch (ValueException | ReflectiveOperationException e) {
          System.getLogger("org.sdbus4j").log(Level.WARNING, "Skipped " + message, e);
        }
      }
    }
    return null;
  }

  public void emit(Bus bus, DBusSignal signal) {
    Object[] arguments = argumentsOf(signal);
    BodyCodec body = bodyFor(arguments);
    try (PeerScope unused = new PeerScope(bus, null)) {
      bus.send(
          Message.signal(signal.getPath(), interfaceName, member)
              .body(body.type().signature(), writer -> body.write(writer, arguments))
              .build());
    }
  }

  /** A constructor may pass other classes to super() than it takes, or nothing at all. */
  private BodyCodec bodyFor(Object[] arguments) {
    BodyCodec sameCount = arguments.length == 0 ? BodyCodec.NONE : null;
    for (Form form : forms) {
      if (fits(form.constructor.getParameterTypes(), arguments)) {
        return form.body;
      }
      if (sameCount == null && form.constructor.getParameterCount() == arguments.length + 1) {
        sameCount = form.body;
      }
    }
    if (sameCount == null) {
      throw new IllegalArgumentException(
          member + " must pass each parameter of its constructor on to super()");
    }
    return sameCount;
  }

  private static @Nullable Method findHeader() {
    try {
      Method header = DBusSignal.class.getSuperclass().getDeclaredMethod("getHeader");
      return header.trySetAccessible() ? header : null;
    } catch (NoSuchMethodException e) {
      return null;
    }
  }

  private static Object[] argumentsOf(DBusSignal signal) {
    try {
      return Objects.requireNonNullElse(signal.getParameters(), new Object[0]);
    } catch (DBusException e) {
      throw new ValueException(String.valueOf(e.getMessage()), e);
    }
  }

  private static boolean fits(Class<?>[] parameters, Object[] arguments) {
    boolean fits = parameters.length == arguments.length + 1;
    for (int i = 0; fits && i < arguments.length; i++) {
      fits = arguments[i] == null || Reflection.boxed(parameters[i + 1]).isInstance(arguments[i]);
    }
    return fits;
  }
}
