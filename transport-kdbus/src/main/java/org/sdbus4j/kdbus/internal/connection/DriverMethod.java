package org.sdbus4j.kdbus.internal.connection;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.internal.support.Names;
import org.sdbus4j.spi.Header;

/** The methods of {@code org.freedesktop.DBus}, grouped by interface. */
enum DriverMethod {
  HELLO("", "Hello", "", "s"),
  REQUEST_NAME("", "RequestName", "su", "u"),
  RELEASE_NAME("", "ReleaseName", "s", "u"),
  START_SERVICE("", "StartServiceByName", "su", "u"),
  UPDATE_ENVIRONMENT("", "UpdateActivationEnvironment", "a{ss}", ""),
  NAME_HAS_OWNER("", "NameHasOwner", "s", "b"),
  LIST_NAMES("", "ListNames", "", "as"),
  LIST_ACTIVATABLE("", "ListActivatableNames", "", "as"),
  ADD_MATCH("", "AddMatch", "s", ""),
  REMOVE_MATCH("", "RemoveMatch", "s", ""),
  GET_NAME_OWNER("", "GetNameOwner", "s", "s"),
  LIST_QUEUED("", "ListQueuedOwners", "s", "as"),
  GET_USER("", "GetConnectionUnixUser", "s", "u"),
  GET_PROCESS("", "GetConnectionUnixProcessID", "s", "u"),
  GET_ADT_DATA("", "GetAdtAuditSessionData", "s", "ay"),
  GET_SELINUX_CONTEXT("", "GetConnectionSELinuxSecurityContext", "s", "ay"),
  RELOAD_CONFIG("", "ReloadConfig", "", ""),
  GET_ID("", "GetId", "", "s"),
  GET_CREDENTIALS("", "GetConnectionCredentials", "s", "a{sv}"),
  GET_PROPERTY(".Properties", "Get", "ss", "v"),
  GET_PROPERTIES(".Properties", "GetAll", "s", "a{sv}"),
  SET_PROPERTY(".Properties", "Set", "ssv", ""),
  INTROSPECT(".Introspectable", "Introspect", "", "s"),
  BECOME_MONITOR(".Monitoring", "BecomeMonitor", "asu", ""),
  GET_MACHINE_ID(".Peer", "GetMachineId", "", "s"),
  PING(".Peer", "Ping", "", "");

  private static final List<DriverMethod> ALL = List.of(values());

  private static final String PROPERTIES =
      """
          <property name="Features" type="as" access="read"/>
          <property name="Interfaces" type="as" access="read"/>
      """;

  private static final String SIGNALS =
      """
          <signal name="NameOwnerChanged"><arg type="s"/><arg type="s"/><arg type="s"/></signal>
          <signal name="NameLost"><arg type="s"/></signal>
          <signal name="NameAcquired"><arg type="s"/></signal>
      """;

  final String interfaceName;
  final String member;
  final String in;
  final String out;

  DriverMethod(String interfaceSuffix, String member, String in, String out) {
    this.interfaceName = Names.DRIVER.concat(interfaceSuffix);
    this.member = member;
    this.in = in;
    this.out = out;
  }

  /** The method that a call means, or else the error that dbus-daemon gives. */
  static DriverMethod of(Header call, String signature) {
    String wanted = call.interfaceName();
    for (DriverMethod method : ALL) {
      if (method.member.equals(call.member())
          && method.isAt(call.path())
          && (wanted == null || wanted.equals(method.interfaceName))) {
        if (!method.in.equals(signature)) {
          throw new BusException(
              ErrorNames.INVALID_ARGS,
              method.member + " takes '" + method.in + "', not '" + signature + "'");
        }
        return method;
      }
    }
    if (wanted != null) {
      requireInterface(wanted, call.path());
    }
    throw new BusException(ErrorNames.UNKNOWN_METHOD, "The bus has no method " + call.member());
  }

  static void requireInterface(String name, @Nullable String path) {
    if (ALL.stream().noneMatch(method -> method.interfaceName.equals(name) && method.isAt(path))) {
      throw new BusException(
          ErrorNames.UNKNOWN_INTERFACE, "The bus has no interface " + name + " at " + path);
    }
  }

  /** The older interfaces are on every path, and the newer ones only on the bus's own. */
  private boolean isAt(@Nullable String path) {
    return switch (this) {
      case GET_PROPERTY, GET_PROPERTIES, SET_PROPERTY, BECOME_MONITOR ->
          Names.DRIVER_PATH.equals(path);
      default -> true;
    };
  }

  /** The introspection XML of a path. The bus answers on all, and its own is listed from above. */
  static String introspect(String path) {
    StringBuilder xml = new StringBuilder("<node>\n");
    List<DriverMethod> methods = ALL.stream().filter(method -> method.isAt(path)).toList();
    for (int i = 0; i < methods.size(); i++) {
      DriverMethod method = methods.get(i);
      if (i == 0 || !methods.get(i - 1).interfaceName.equals(method.interfaceName)) {
        xml.append(i == 0 ? "" : "  </interface>\n");
        xml.append("  <interface name=\"").append(method.interfaceName).append("\">\n");
        xml.append(i == 0 && GET_PROPERTY.isAt(path) ? PROPERTIES : "");
        xml.append(i == 0 ? SIGNALS : "");
      }
      xml.append("    <method name=\"").append(method.member).append("\">");
      appendArguments(xml, method.in, "in");
      appendArguments(xml, method.out, "out");
      xml.append("</method>\n");
    }
    xml.append("  </interface>\n");
    String parent = path.equals("/") ? path : path + "/";
    if (Names.DRIVER_PATH.startsWith(parent)) {
      String child = Names.DRIVER_PATH.substring(parent.length());
      xml.append("  <node name=\"").append(child).append("\"/>\n");
    }
    return xml.append("</node>\n").toString();
  }

  private static void appendArguments(StringBuilder xml, String signature, String direction) {
    for (Type type : Type.tuple(signature).members()) {
      xml.append("<arg direction=\"").append(direction).append("\" type=\"").append(type);
      xml.append("\"/>");
    }
  }
}
