package org.sdbus4j.compat;

import java.util.List;
import java.util.Map;
import org.freedesktop.dbus.DBusPath;
import org.freedesktop.dbus.Struct;
import org.freedesktop.dbus.Tuple;
import org.freedesktop.dbus.annotations.DBusBoundProperty;
import org.freedesktop.dbus.annotations.DBusInterfaceName;
import org.freedesktop.dbus.annotations.DBusMemberName;
import org.freedesktop.dbus.annotations.MethodNoReply;
import org.freedesktop.dbus.annotations.Position;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.exceptions.DBusExecutionException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.interfaces.DBusSerializable;
import org.freedesktop.dbus.messages.DBusSignal;
import org.freedesktop.dbus.types.UInt16;
import org.freedesktop.dbus.types.UInt32;
import org.freedesktop.dbus.types.UInt64;
import org.freedesktop.dbus.types.Variant;

/** An interface as dbus-java's users write them. It knows nothing of sdbus4j. */
@DBusInterfaceName("org.example.Shop1")
public interface Shop extends DBusInterface {
  String NAME = "org.example.Shop";
  String PATH = "/org/example/Shop";

  String basics(
      boolean b, byte y, short n, UInt16 q, int i, UInt32 u, long x, UInt64 t, double d, float f);

  @DBusMemberName("Restock")
  List<Item> restock(List<Item> items, Map<String, List<Integer>> shelves);

  Pair<String, UInt32> best();

  Map<String, Variant<?>> echoOptions(Map<String, Variant<?>> options);

  <T> T echoAny(T value);

  byte[] reverse(byte[] bytes);

  int[] lengths(String[] words);

  Size larger(Size size);

  DBusPath below(DBusPath parent);

  String price(String item);

  String price(int number);

  int area(Box box);

  Shop self();

  boolean isSelf(Shop shop);

  void buy(String item) throws SoldOut;

  @MethodNoReply
  void ring(String who);

  @DBusBoundProperty
  String getMotto();

  @DBusBoundProperty
  void setMotto(String motto);

  @DBusBoundProperty(name = "Open")
  boolean isOpenNow();

  enum Size {
    SMALL,
    LARGE
  }

  final class Item extends Struct {
    @Position(1)
    public final UInt32 count;

    @Position(0)
    public final String name;

    @Position(2)
    public final List<String> tags;

    public Item(String name, UInt32 count, List<String> tags) {
      this.name = name;
      this.count = count;
      this.tags = tags;
    }
  }

  final class Pair<A, B> extends Tuple {
    @Position(0)
    public final A first;

    @Position(1)
    public final B second;

    public Pair(A first, B second) {
      this.first = first;
      this.second = second;
    }
  }

  final class Box implements DBusSerializable {
    int width;
    int height;

    public Box() {}

    public void deserialize(int newWidth, int newHeight) {
      width = newWidth;
      height = newHeight;
    }

    @Override
    public Object[] serialize() {
      return new Object[] {width, height};
    }
  }

  final class SoldOut extends DBusExecutionException {
    private static final long serialVersionUID = 1L;

    public SoldOut(String message) {
      super(message);
    }
  }

  final class Sold extends DBusSignal {
    public final Item item;
    public final Map<String, Variant<?>> details;

    public Sold(String path, Item item, Map<String, Variant<?>> details) throws DBusException {
      super(path, item, details);
      this.item = item;
      this.details = details;
    }
  }

  @DBusMemberName("ClosingTime")
  final class Closing extends DBusSignal {
    public Closing(String path) throws DBusException {
      super(path);
    }
  }
}
