package org.sdbus4j.examples;

import java.util.List;
import java.util.Map;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import reactor.core.publisher.Flux;

/** The part of dbusmenu that {@link TrayMenu} serves. */
@BusInterface("com.canonical.dbusmenu")
public interface DbusMenu {
  record Item(int id, Map<String, Variant> properties, List<@Sig("v") Item> children) {}

  record Layout(@Sig("u") long revision, Item root) {}

  record Values(int id, Map<String, Variant> properties) {}

  record Names(int id, List<String> properties) {}

  record Update(List<Values> changed, List<Names> removed) {}

  /** From version 3 on, clients may also call EventGroup and AboutToShowGroup. */
  @Property
  default @Sig("u") long version() {
    return 2;
  }

  /** A depth of -1 asks for all levels, and no names for all properties. */
  Layout getLayout(int parent, int depth, List<String> names);

  /** No ids ask for all items. */
  List<Values> getGroupProperties(List<Integer> ids, List<String> names);

  void event(int id, String kind, Variant data, @Sig("u") long time);

  /** Returns whether the client must fetch the submenu again before it shows it. */
  default boolean aboutToShow(int id) {
    return false;
  }

  @Signal
  Flux<Update> itemsPropertiesUpdated();
}
