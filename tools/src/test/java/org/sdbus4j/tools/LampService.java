package org.sdbus4j.tools;

import java.util.List;
import java.util.Map;
import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.MessageFlag;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.Variant;
import reactor.core.publisher.Flux;

/** The service that the verbs are tried on. */
final class LampService {
  static final String NAME = "org.example.Lamp";

  @BusInterface("org.example.Lamp1")
  public interface Lamp {
    @Deprecated
    int dim(int amount, String reason);

    @Property
    String label();

    @Property
    void label(String value);

    @Property(emits = Property.Emits.CONST)
    List<String> colours();

    @Property(emits = Property.Emits.INVALIDATION)
    Map<String, Variant> settings();

    @Property(emits = Property.Emits.NOTHING)
    double power();

    @Signal
    Flux<String> broke();
  }

  private LampService() {}

  static Bus start(String address) {
    Bus bus = Bus.connect(address);
    for (String path : List.of("/a/b", "/a/b/c", "/a/b_x", "/z")) {
      bus.export(path, Lamp.class, new DeskLamp());
    }
    bus.addObject(
        "/z/echo",
        call -> {
          switch (call.message().member()) {
            case "Echo" -> call.reply(call.message().body());
            case "Flags" ->
                call.reply(
                    "bb",
                    call.message().hasFlag(MessageFlag.NO_AUTO_START),
                    call.message().hasFlag(MessageFlag.ALLOW_INTERACTIVE_AUTHORIZATION));
            case "Fail" ->
                call.fail(
                    new BusException("org.example.Broken", call.message().reader().readString()));
            case "Hang" -> {}
            default -> {
              return false;
            }
          }
          return true;
        });
    bus.requestName(NAME);
    return bus;
  }

  private static final class DeskLamp implements Lamp {
    private String label = "désk";

    @SuppressWarnings("deprecation") // The interface says so for the sake of introspection.
    @Override
    public int dim(int amount, String reason) {
      return -amount;
    }

    @Override
    public String label() {
      return label;
    }

    @Override
    public void label(String value) {
      label = value;
    }

    @Override
    public List<String> colours() {
      return List.of("ultramarine", "vermilion", "chartreuse", "heliotrope");
    }

    @Override
    public Map<String, Variant> settings() {
      return Map.of("timer", Variant.parse("(uint32 5, [true])"));
    }

    @Override
    public double power() {
      return 7.5;
    }

    @Override
    public Flux<String> broke() {
      return Flux.never();
    }
  }
}
