package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.CallHandler;
import org.sdbus4j.Errno;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Guard;
import org.sdbus4j.Subtree;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.connection.LimitedLog;
import org.sdbus4j.internal.match.MatchTable;
import org.sdbus4j.internal.message.BusMessage;
import org.sdbus4j.internal.support.Names;

/** The serving side of a connection. Each method that registers returns what undoes it. */
public final class ObjectServer {
  private final Connection connection;
  final Callers callers;
  final UnfinishedCalls unfinished;
  final WaitingCalls waiting;
  public final Activity activity;
  private final LimitedLog log = new LimitedLog();
  final ObjectTree tree = new ObjectTree();
  private final Broadcasts broadcasts;
  private final ObjectManagers managers;
  private final CallRouter router;
  private final Set<Runnable> subscriptions = ConcurrentHashMap.newKeySet();
  final WeakReference<@Nullable Bus> bus;

  /** Made for the first foreign type. Written with this object locked. */
  private volatile @Nullable ExportIndex index;

  public ObjectServer(
      Connection connection,
      Callers callers,
      Supplier<MatchTable> matches,
      Activity activity,
      WeakReference<@Nullable Bus> bus) {
    this.bus = bus;
    this.connection = connection;
    this.callers = callers;
    this.activity = activity;
    this.unfinished = new UnfinishedCalls(connection, matches, activity);
    this.waiting = new WaitingCalls(connection, this);
    this.broadcasts = new Broadcasts(connection);
    this.managers = new ObjectManagers(connection, tree, broadcasts);
    this.router = new CallRouter(tree, new PropertiesInterface(connection, broadcasts), managers);
  }

  public Runnable addHandler(String path, CallHandler handler, boolean fallback) {
    return register(path, new Registration.Handler(handler, fallback));
  }

  public Runnable addManager(String path) {
    return register(path, new Registration.Manager());
  }

  public Runnable addSubtree(
      String root,
      List<ServedInterface> interfaces,
      Subtree<?> subtree,
      Guard guard,
      @Nullable Executor executor) {
    return register(
        root, new Registration.Found(interfaces, subtree, guard, executor, indexFor(interfaces)));
  }

  public Runnable export(
      String path,
      List<ServedInterface> interfaces,
      Object target,
      Guard guard,
      @Nullable Executor executor) {
    Registration.Export export =
        new Registration.Export(path, interfaces, target, guard, executor, indexFor(interfaces));
    List<Binding> bindings = export.bindings;
    tree.add(path, export);
    List<Runnable> own = new ArrayList<>();
    try {
      for (Binding binding : bindings) {
        subscribe(binding, own);
      }
    } catch (RuntimeException | Error e) {
      tree.remove(path, export);
      cancel(own);
      throw e;
    }
    connection.activate();
    if (connection.isEnding()) {
      cancel(own);
    }
    managers.added(path, bindings);
    return () -> {
      cancel(own);
      managers.unexport(path, export);
    };
  }

  /** Announces the current values of some properties of the object at a path. */
  public void propertiesChanged(String path, List<ServedInterface> interfaces, List<String> names) {
    for (String name : names) {
      if (interfaces.stream().noneMatch(members -> members.properties.containsKey(name))) {
        throw new BusException(
            ErrorNames.UNKNOWN_PROPERTY,
            interfaces.get(0).name + " has no property " + name + "; use its D-Bus name");
      }
    }
    List<Binding> bindings = new ArrayList<>(tree.bindings(Names.requirePath(path)));
    bindings.removeIf(
        binding -> interfaces.stream().noneMatch(each -> each.name.equals(binding.members.name)));
    if (bindings.isEmpty()) {
      throw new BusException(
          ErrorNames.UNKNOWN_OBJECT, interfaces.get(0).name + " is not exported at " + path);
    }
    for (Binding binding : bindings) {
      List<ServedProperty> changed = new ArrayList<>(binding.members.properties.values());
      changed.removeIf(
          property -> names.isEmpty() ? property.hidden : !names.contains(property.name));
      broadcasts.propertiesChanged(binding, changed);
    }
  }

  /** Announces that a subtree has gained an object, or is about to lose one. */
  public void announce(String path, boolean added) {
    List<Binding> bindings = tree.bindings(Names.requirePath(path));
    if (bindings.isEmpty()) {
      throw new BusException(
          ErrorNames.UNKNOWN_OBJECT,
          "There is no object at " + path + "; announce one only while its subtree finds it");
    }
    if (added) {
      managers.added(path, bindings);
    } else {
      managers.removed(path, bindings);
    }
  }

  /** A callback: answers a call, and settles who owns its descriptors. */
  public void deliver(BusMessage message) {
    ServedCall call = new ServedCall(connection, this, message);
    if (waiting.hasLineFor(call)) {
      run(call, () -> waiting.awaitTurn(call, () -> route(call)));
    } else {
      run(call, () -> route(call));
    }
  }

  private void route(ServedCall call) {
    try {
      router.route(call);
    } catch (Exception e) {
      if (e instanceof BusException error && error.errno() == Errno.EBADR) {
        managers.missed(call.message());
      }
      call.failWith(e);
    }
  }

  /** Runs one step of a call on this thread. What it throws fails the call. */
  void run(ServedCall call, Runnable step) {
    activity.begin();
    try {
      ServedCall outer = ServedCall.enter(call);
      try {
        step.run();
      } catch (Throwable e) {
        call.failWith(e);
      } finally {
        ServedCall.enter(outer);
        call.stepEnded();
      }
    } finally {
      activity.end();
    }
  }

  /** Logs what serving a call led to. What fails because the bus is going away is no error. */
  void log(Level level, String event, @Nullable Throwable cause) {
    boolean expected =
        connection.isClosing() || (connection.isEnding() && cause instanceof BusException);
    log.log(expected ? Level.DEBUG : level, connection.settings(), event, cause);
  }

  /** The connection has ended. */
  public void clear() {
    tree.clear();
    ExportIndex known = index;
    if (known != null) {
      known.clear();
    }
    unfinished.end();
    waiting.end();
    cancel(List.copyOf(subscriptions));
  }

  Bus requireBus() {
    Bus known = bus.get();
    if (known == null) {
      throw connection.disconnected();
    }
    return known;
  }

  private @Nullable ExportIndex indexFor(List<ServedInterface> interfaces) {
    if (interfaces.get(0).foreign == null) {
      return null;
    }
    synchronized (this) {
      if (index == null) {
        index = new ExportIndex(this);
      }
      return index;
    }
  }

  private Runnable register(String path, Registration registration) {
    tree.add(path, registration);
    connection.activate();
    return () -> tree.remove(path, registration);
  }

  private void subscribe(Binding binding, List<Runnable> own) {
    for (var signal : binding.members.signals) {
      keep(ServiceStreams.emit(binding, signal, broadcasts), own);
    }
    for (ServedProperty property : binding.members.properties.values()) {
      if (property.changes != null) {
        keep(ServiceStreams.announce(binding, property, property.changes, broadcasts), own);
      }
    }
  }

  private void keep(Runnable subscription, List<Runnable> own) {
    own.add(subscription);
    subscriptions.add(subscription);
  }

  private void cancel(List<Runnable> some) {
    for (Runnable subscription : some) {
      if (subscriptions.remove(subscription)) {
        subscription.run();
      }
    }
  }
}
