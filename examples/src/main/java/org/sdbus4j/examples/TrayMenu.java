package org.sdbus4j.examples;

import static reactor.core.publisher.Sinks.EmitFailureHandler.FAIL_FAST;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.sdbus4j.BusException;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.gvariant.WireName;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

/** The menu of {@link TrayIcon}: two commands, and a submenu with a check box. */
final class TrayMenu implements DbusMenu {
  @Sig("a{sv}")
  record Look(
      String label,
      @WireName("children-display") Optional<String> childrenDisplay,
      @WireName("toggle-type") Optional<String> toggleType,
      @WireName("toggle-state") Optional<Integer> toggleState) {}

  private record Entry(int parent, String label) {}

  /** An item's id is its index. The root is 0, and is never shown. */
  private static final List<Entry> ENTRIES =
      List.of(
          new Entry(-1, ""),
          new Entry(0, "Back up now"),
          new Entry(0, "Options"),
          new Entry(2, "Every hour"),
          new Entry(0, "Quit"));

  private static final int BACK_UP = 1;
  private static final int HOURLY = 3;
  private static final int QUIT = 4;

  private final Sinks.Many<Update> updates = Sinks.many().multicast().directBestEffort();
  private final Runnable quit;
  private boolean hourly;

  TrayMenu(Runnable quit) {
    this.quit = quit;
  }

  @Override
  public Layout getLayout(int parent, int depth, List<String> names) {
    if (parent < 0 || parent >= ENTRIES.size()) {
      throw new BusException(ErrorNames.INVALID_ARGS, "The menu has no item " + parent);
    }
    return new Layout(1, item(parent, depth, names));
  }

  private Item item(int id, int depth, List<String> names) {
    List<Item> children =
        depth == 0 ? List.of() : childrenOf(id).mapToObj(c -> item(c, depth - 1, names)).toList();
    return new Item(id, properties(id, names), children);
  }

  private static IntStream childrenOf(int parent) {
    return IntStream.range(0, ENTRIES.size()).filter(id -> ENTRIES.get(id).parent() == parent);
  }

  @Override
  public List<Values> getGroupProperties(List<Integer> ids, List<String> names) {
    return IntStream.range(0, ENTRIES.size())
        .filter(id -> ids.isEmpty() || ids.contains(id))
        .mapToObj(id -> new Values(id, properties(id, names)))
        .toList();
  }

  private Map<String, Variant> properties(int id, List<String> names) {
    Map<String, Variant> properties = Codec.of(Look.class).toMap(look(id));
    if (!names.isEmpty()) {
      properties.keySet().retainAll(names);
    }
    return properties;
  }

  private Look look(int id) {
    return new Look(
        ENTRIES.get(id).label(),
        childrenOf(id).count() > 0 ? Optional.of("submenu") : Optional.empty(),
        id == HOURLY ? Optional.of("checkmark") : Optional.empty(),
        id == HOURLY ? Optional.of(hourly ? 1 : 0) : Optional.empty());
  }

  @Override
  public void event(int id, String kind, Variant data, long time) {
    if (!kind.equals("clicked")) {
      return;
    }
    switch (id) {
      case BACK_UP -> System.out.println("Backing up");
      case HOURLY -> {
        hourly = !hourly;
        List<Values> changed = getGroupProperties(List.of(id), List.of("toggle-state"));
        updates.emitNext(new Update(changed, List.of()), FAIL_FAST);
      }
      case QUIT -> quit.run();
      default -> {}
    }
  }

  @Override
  public Flux<Update> itemsPropertiesUpdated() {
    return updates.asFlux();
  }
}
