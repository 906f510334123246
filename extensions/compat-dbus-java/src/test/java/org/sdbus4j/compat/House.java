package org.sdbus4j.compat;

import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.freedesktop.dbus.annotations.DBusBoundProperty;
import org.freedesktop.dbus.annotations.DBusIgnore;
import org.freedesktop.dbus.annotations.DBusInterfaceName;
import org.freedesktop.dbus.annotations.DBusMemberName;
import org.freedesktop.dbus.annotations.DBusProperty;
import org.freedesktop.dbus.annotations.DBusProperty.Access;
import org.freedesktop.dbus.annotations.DeprecatedOnDBus;
import org.freedesktop.dbus.annotations.IntrospectionDescription;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.exceptions.DBusExecutionException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.interfaces.Properties;
import org.freedesktop.dbus.messages.DBusSignal;
import org.freedesktop.dbus.types.Variant;

/** Interfaces that extend each other in a diamond, and objects that implement them. */
public final class House {
  static final String NAME = "org.example.House";

  private House() {}

  @DBusInterfaceName("org.example.Thing")
  @IntrospectionDescription("Anything in the house")
  public interface Thing extends DBusInterface {
    String name();

    CharSequence kind();

    @DBusBoundProperty
    String getLabel();

    @DBusBoundProperty
    void setLabel(String label);

    static String nobodysBusiness() {
      return "static";
    }

    interface Faults {
      final class Stuck extends DBusExecutionException {
        private static final long serialVersionUID = 1;

        public Stuck(String message) {
          super(message);
        }
      }
    }
  }

  @DBusInterfaceName("org.example.Heater")
  public interface Heater extends Thing, DBusInterface {
    @DBusMemberName("Heat")
    @DeprecatedOnDBus
    String warm(int degrees) throws Faults.Stuck;

    @Override
    String kind();
  }

  public interface Light extends Thing, DBusInterface {
    <T> T echo(T value);

    String name(String language);

    void jam();
  }

  /** Not a DBusInterface. */
  public interface Plain {
    String name();
  }

  @DBusInterfaceName("org.example.Oven")
  @DBusProperty(name = "Colour", type = String.class)
  @DBusProperty(name = "Trays", type = List.class, access = Access.READ)
  public interface Oven extends Heater, Light, DBusInterface {
    @DBusBoundProperty
    int getWatts();

    @DBusIgnore
    String secret();

    Part part();

    List<Part> parts();

    DBusInterface anything();

    boolean isMine(Part part);

    String ask(Part part);

    Part giveBack(Part part);

    default String shout() {
      return name() + "!";
    }

    final class Fitted extends DBusSignal {
      final Part part;

      public Fitted(String path, Part part) throws DBusException {
        super(path, part);
        this.part = part;
      }
    }
  }

  /** The oven as a client may declare it. */
  @DBusInterfaceName("org.example.Oven")
  public interface MixedOven extends DBusInterface, Plain {}

  @DBusInterfaceName("org.example.SmartOven")
  public interface SmartOven extends Oven, Properties, DBusInterface {}

  @DBusInterfaceName("org.example.Part")
  public interface Part extends DBusInterface {
    String title();
  }

  /** Is wrong about where it is. */
  public record Bolt(String title) implements Part {
    @Override
    public String getObjectPath() {
      return "/nowhere";
    }
  }

  /** A service with no interface. */
  @DBusInterfaceName("org.example.Bell")
  public static final class Bell implements DBusInterface {
    @DBusMemberName("Ring")
    public String ring() {
      return "ding";
    }

    @Override
    public String getObjectPath() {
      return "/bell";
    }
  }

  @DBusInterfaceName("org.example.Bell")
  public interface RemoteBell extends DBusInterface {
    @DBusMemberName("Ring")
    String ring();
  }

  public static class GasOven implements Oven {
    final Part bolt = new Bolt("bolt");
    private volatile String label = "new";

    @Override
    public String getObjectPath() {
      return "/oven";
    }

    @Override
    public String name() {
      return "oven";
    }

    @Override
    public String name(String language) {
      return "oven in " + language;
    }

    @Override
    public String kind() {
      return "gas";
    }

    @Override
    public String getLabel() {
      return label;
    }

    @Override
    public void setLabel(String label) {
      this.label = label;
    }

    @Override
    public String warm(int degrees) {
      return degrees + " degrees";
    }

    @Override
    public <T> T echo(T value) {
      return value;
    }

    @Override
    public void jam() {
      throw new Faults.Stuck("the door");
    }

    @Override
    public int getWatts() {
      return 2000;
    }

    @Override
    public String secret() {
      return "secret";
    }

    @Override
    public Part part() {
      return bolt;
    }

    @Override
    public List<Part> parts() {
      return List.of(bolt, new Bolt("bolt"));
    }

    @Override
    public DBusInterface anything() {
      return bolt;
    }

    @Override
    public boolean isMine(Part part) {
      return bolt.equals(part);
    }

    @Override
    public String ask(Part part) {
      return part.getObjectPath();
    }

    @Override
    public Part giveBack(Part part) {
      return part;
    }
  }

  /** Has bound properties, and more in a table of its own. */
  public static final class WiredOven extends GasOven implements SmartOven {
    final Map<String, Variant<?>> extras =
        new ConcurrentHashMap<>(Map.of("Colour", new Variant<>("red")));

    @Override
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // dbus-java's signature.
    public <A> A Get(String interfaceName, String name) {
      return (A) extras.get(name);
    }

    @Override
    public <A> void Set(String interfaceName, String name, A value) {
      extras.put(name, value instanceof Variant<?> given ? given : new Variant<>(value));
    }

    @Override
    public Map<String, Variant<?>> GetAll(String interfaceName) {
      return extras;
    }
  }
}
