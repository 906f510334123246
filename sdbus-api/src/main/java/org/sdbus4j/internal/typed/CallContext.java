package org.sdbus4j.internal.typed;

import java.util.List;
import java.util.Set;
import org.sdbus4j.Bus;

/** Where a call is served. Every {@link org.sdbus4j.IncomingCall} is one of these too. */
public interface CallContext {
  Bus bus();

  List<? extends ExportedInterface> exportsAt(String path);

  /** One D-Bus interface of an exported object. */
  abstract class ExportedInterface {
    public final Object target;
    public final String name;
    public final Set<String> propertyNames;

    protected ExportedInterface(Object target, String name, Set<String> propertyNames) {
      this.target = target;
      this.name = name;
      this.propertyNames = propertyNames;
    }
  }
}
