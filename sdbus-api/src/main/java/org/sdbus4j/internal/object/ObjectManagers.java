package org.sdbus4j.internal.object;

import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.sdbus4j.BusException;
import org.sdbus4j.Guard;
import org.sdbus4j.Message;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.connection.Connection;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.support.Headers;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.spi.Arguments;

/**
 * {@code org.freedesktop.DBus.ObjectManager}, at the root and wherever one was added.
 *
 * <p>The one at the root keeps quiet until somebody has asked for its objects, or for a property of
 * one that is not there. Nobody can be following it before that, and so other services send no
 * signals that they never wanted.
 *
 * <p>Changes are announced in callbacks, in order, so none overtakes a list that is being made.
 */
final class ObjectManagers {
  private final Connection connection;
  private final ObjectTree tree;
  private final Broadcasts broadcasts;
  private final Queue<Runnable> announcements = new ConcurrentLinkedQueue<>();
  private volatile boolean rootFollowed;

  ObjectManagers(Connection connection, ObjectTree tree, Broadcasts broadcasts) {
    this.connection = connection;
    this.tree = tree;
    this.broadcasts = broadcasts;
  }

  boolean isAt(String path) {
    return path.equals("/") || tree.hasManagerAt(path);
  }

  /** Answers GetManagedObjects. */
  void list(ServedCall call, String root) {
    if (root.equals("/")) {
      rootFollowed = true;
    }
    List<Binding> bindings = new ArrayList<>();
    for (String path : tree.below(root)) {
      bindings.addAll(bindingsOrNone(call, path));
    }
    List<GuardRequest> unchecked = PropertiesInterface.unchecked(call, bindings);
    if (!unchecked.isEmpty()) {
      // The list is made afresh afterwards, or it would undo what was announced in between.
      GuardCheck.start(call, unchecked, () -> list(call, root));
      return;
    }
    Map<String, Map<String, Map<String, Variant>>> objects = new LinkedHashMap<>();
    PropertyTables tables = new PropertyTables(connection);
    for (Binding binding : bindings) {
      List<ServedProperty> visible = binding.listed();
      visible.removeIf(each -> !binding.verdict(call, Guard.Action.READ, each.name).allowed());
      objects
          .computeIfAbsent(binding.path, unused -> new LinkedHashMap<>())
          .put(binding.members.name, tables.read(binding, visible));
    }
    call.when(tables.whenRead(), unused -> tables.send(() -> call.reply("a{oa{sa{sv}}}", objects)));
  }

  /** An object that its subtree fails to find does not spoil the list for the others. */
  private List<Binding> bindingsOrNone(ServedCall call, String path) {
    try {
      return tree.bindings(path);
    } catch (RuntimeException e) {
      Level level = e instanceof BusException ? Level.DEBUG : Level.ERROR;
      call.log(level, "the search for " + path + " on behalf of ", e);
      return List.of();
    }
  }

  /** A call has found no object. One who follows a property now waits for it to be announced. */
  void missed(Message call) {
    if (StandardInterfaces.PROPERTIES.equals(call.interfaceName())) {
      rootFollowed = true;
    }
  }

  void added(String path, List<Binding> bindings) {
    List<String> managers = above(path);
    if (!managers.isEmpty()) {
      announcements.add(() -> sendAdded(managers, path, bindings));
      announceInTurn();
    }
  }

  void removed(String path, List<Binding> bindings) {
    queueRemoval(path, bindings);
    announceInTurn();
  }

  /** Takes an export out of the tree, and announces that ahead of the next one at its path. */
  void unexport(String path, Registration.Export export) {
    synchronized (tree) {
      if (tree.remove(path, export)) {
        queueRemoval(path, export.bindings);
      }
    }
    announceInTurn();
  }

  private void queueRemoval(String path, List<Binding> bindings) {
    List<String> managers = above(path);
    if (!managers.isEmpty()) {
      List<String> names = bindings.stream().map(binding -> binding.members.name).toList();
      announcements.add(
          () -> send(managers, "InterfacesRemoved", ValueArguments.of("oas", path, names)));
    }
  }

  private void sendAdded(List<String> managers, String path, List<Binding> bindings) {
    PropertyTables tables = new PropertyTables(connection);
    Map<String, Map<String, Variant>> interfaces = new LinkedHashMap<>();
    for (Binding binding : bindings) {
      // The slot may have closed while this was queued, and then its getters must not run.
      interfaces.put(
          binding.members.name,
          binding.origin.active
              ? Broadcasts.publicValues(tables, binding, binding.listed())
              : Map.of());
    }
    tables.send(
        () -> send(managers, "InterfacesAdded", ValueArguments.of("oa{sa{sv}}", path, interfaces)));
  }

  private List<String> above(String path) {
    List<String> managers = tree.roots(path);
    managers.removeIf(
        root ->
            root.equals(path) || !(tree.hasManagerAt(root) || (rootFollowed && root.equals("/"))));
    return connection.isStarted() && !connection.isEnding() ? managers : List.of();
  }

  private void send(List<String> managers, String member, Arguments arguments) {
    for (String manager : managers) {
      broadcasts.send(
          Headers.signal(manager, StandardInterfaces.OBJECT_MANAGER, member), arguments);
    }
  }

  /** At once in a callback, so that the signal precedes a reply that names the new object. */
  private void announceInTurn() {
    if (announcements.isEmpty()) {
      return;
    }
    if (connection.isInCallback()) {
      announce();
    } else {
      connection.execute(this::announce);
    }
  }

  private void announce() {
    for (Runnable next = announcements.poll(); next != null; next = announcements.poll()) {
      try {
        next.run();
      } catch (RuntimeException e) {
        broadcasts.log("cannot announce a change of its objects", e);
      }
    }
  }
}
