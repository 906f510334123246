package org.sdbus4j.internal.object;

import java.util.List;
import java.util.Objects;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.gvariant.internal.Excerpt;
import org.sdbus4j.internal.message.StandardInterfaces;
import org.sdbus4j.internal.typed.Operation;

/**
 * Finds who answers a call: the path's own handlers and exports, then subtrees, then the standard
 * interfaces of those objects, then fallbacks. What nobody takes is thrown as the standard error.
 */
final class CallRouter {
  private final ObjectTree tree;
  private final PropertiesInterface properties;
  private final ObjectManagers managers;

  CallRouter(ObjectTree tree, PropertiesInterface properties, ObjectManagers managers) {
    this.tree = tree;
    this.properties = properties;
    this.managers = managers;
  }

  void route(ServedCall call) throws Exception {
    String path = Objects.requireNonNull(call.message().path());
    String interfaceName = call.message().interfaceName();
    if (StandardInterfaces.PEER.equals(interfaceName) && PeerInterface.handle(call)) {
      return;
    }
    List<Registration> here = tree.at(path);
    if (offer(call, here, false)) {
      return;
    }
    for (int i = 0; i < here.size(); i++) {
      if (here.get(i) instanceof Registration.Export export && invoke(call, export.bindings)) {
        return;
      }
    }
    List<Binding> bindings = tree.bindings(path);
    if (invoke(call, bindings) || (!bindings.isEmpty() && standard(call, path, bindings))) {
      return;
    }
    for (String root : tree.roots(path)) {
      if (offer(call, tree.at(root), true)) {
        return;
      }
    }
    boolean exists = !here.isEmpty() || !bindings.isEmpty();
    if (!exists && !path.equals("/") && tree.below(path).isEmpty()) {
      throw unknownObject(path);
    }
    if (!bindings.isEmpty() || !standard(call, path, bindings)) {
      throw exists ? unknownMember(call, path, bindings) : unknownObject(path);
    }
  }

  private static boolean offer(ServedCall call, List<Registration> candidates, boolean fallbacks)
      throws Exception {
    for (int i = 0; i < candidates.size(); i++) {
      if (candidates.get(i) instanceof Registration.Handler plain
          && plain.active
          && plain.fallback == fallbacks
          && call.offerTo(plain.handler)) {
        return true;
      }
    }
    return false;
  }

  private boolean invoke(ServedCall call, List<Binding> bindings) {
    String interfaceName = Inheritance.declarerOf(call, bindings);
    String member = call.message().member();
    for (int i = 0; i < bindings.size(); i++) {
      Binding binding = bindings.get(i);
      if (interfaceName == null || interfaceName.equals(binding.members.name)) {
        binding.members.requireUnbroken(member, call.message().signature());
        Operation.Call method = binding.members.method(member, call.message().signature());
        if (method != null) {
          if (!OwnProperties.isServedBy(binding) || !handleDeclared(call, binding)) {
            TypedMethods.serve(call, binding, method);
          }
          return true;
        }
      }
    }
    return false;
  }

  /** An object may implement Properties itself, and yet declare some. Those come first. */
  private boolean handleDeclared(ServedCall call, Binding own) {
    List<Binding> object = tree.bindings(own.path);
    return OwnProperties.leavesToDeclared(call, object) && properties.handle(call, object);
  }

  private boolean standard(ServedCall call, String path, List<Binding> bindings) {
    if (mayMean(call, StandardInterfaces.INTROSPECTABLE) && call.is("Introspect", "")) {
      call.reply("s", Introspection.of(path, bindings, managers.isAt(path), tree.below(path)));
      return true;
    }
    if (mayMean(call, StandardInterfaces.OBJECT_MANAGER)
        && managers.isAt(path)
        && call.is("GetManagedObjects", "")) {
      managers.list(call, path);
      return true;
    }
    return (mayMean(call, StandardInterfaces.PROPERTIES) && properties.handle(call, bindings))
        || (call.message().interfaceName() == null && PeerInterface.handle(call));
  }

  private static boolean mayMean(ServedCall call, String interfaceName) {
    String given = call.message().interfaceName();
    return given == null || given.equals(interfaceName);
  }

  static BusException unknownObject(String path) {
    return new BusException(ErrorNames.UNKNOWN_OBJECT, "There is no object at " + Excerpt.of(path));
  }

  private BusException unknownMember(ServedCall call, String path, List<Binding> bindings) {
    String name = call.message().interfaceName();
    // Which interfaces a plain handler has is not known here.
    if (name != null
        && !StandardInterfaces.contains(name)
        && tree.at(path).stream().noneMatch(Registration.Handler.class::isInstance)
        && bindings.stream().noneMatch(binding -> binding.members.name.equals(name))) {
      return new BusException(
          ErrorNames.UNKNOWN_INTERFACE, Excerpt.of(path) + " has no interface " + name);
    }
    return new BusException(
        ErrorNames.UNKNOWN_METHOD,
        Excerpt.of(path)
            + " has no method "
            + (name == null ? "" : name + ".")
            + call.message().member());
  }
}
