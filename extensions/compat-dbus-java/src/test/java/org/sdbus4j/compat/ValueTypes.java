package org.sdbus4j.compat;

import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.freedesktop.dbus.DBusPath;
import org.freedesktop.dbus.Struct;
import org.freedesktop.dbus.Tuple;
import org.freedesktop.dbus.TypeRef;
import org.freedesktop.dbus.annotations.DBusBoundProperty;
import org.freedesktop.dbus.annotations.DBusInterfaceName;
import org.freedesktop.dbus.annotations.Position;
import org.freedesktop.dbus.exceptions.DBusException;
import org.freedesktop.dbus.interfaces.DBusInterface;
import org.freedesktop.dbus.messages.DBusSignal;
import org.freedesktop.dbus.types.UInt16;
import org.freedesktop.dbus.types.UInt32;
import org.freedesktop.dbus.types.UInt64;
import org.freedesktop.dbus.types.Variant;
import org.sdbus4j.compat.Shop.Box;
import org.sdbus4j.compat.Shop.Pair;
import org.sdbus4j.compat.Shop.Size;

/** The Java types that {@link SameValuesTest} tries with both libraries. */
@SuppressWarnings({"rawtypes", "removal", "TypeParameterUnusedInFormals", "NonApiType"})
public final class ValueTypes {
  private ValueTypes() {}

  /** The types that dbus-java can export. Each method returns its argument. */
  @DBusInterfaceName("org.example.Echo1")
  public interface Echo extends DBusInterface {
    boolean aBoolean(boolean value);

    byte aByte(byte value);

    short aShort(short value);

    int anInt(int value);

    long aLong(long value);

    float aFloat(float value);

    double aDouble(double value);

    Boolean boxedBoolean(Boolean value);

    Byte boxedByte(Byte value);

    Short boxedShort(Short value);

    Integer boxedInt(Integer value);

    Long boxedLong(Long value);

    Float boxedFloat(Float value);

    Double boxedDouble(Double value);

    UInt16 uint16(UInt16 value);

    UInt32 uint32(UInt32 value);

    UInt64 uint64(UInt64 value);

    String string(String value);

    CharSequence text(CharSequence value);

    DBusPath path(DBusPath value);

    Type[] signature(Type[] value);

    Size size(Size value);

    Colour colour(Colour value);

    Variant<?> variant(Variant<?> value);

    Variant rawVariant(Variant value);

    <T> T variable(T value);

    byte[] bytes(byte[] value);

    Byte[] boxedBytes(Byte[] value);

    byte[][] byteArrays(byte[][] value);

    boolean[] booleans(boolean[] value);

    int[] ints(int[] value);

    long[] longs(long[] value);

    float[] floats(float[] value);

    double[] doubles(double[] value);

    UInt32[] uint32s(UInt32[] value);

    String[] strings(String[] value);

    Size[] sizes(Size[] value);

    Row[] rows(Row[] value);

    Variant<?>[] variants(Variant<?>[] value);

    List<Integer>[] arrayOfLists(List<Integer>[] value);

    List<Byte> byteList(List<Byte> value);

    List<Float> floatList(List<Float> value);

    List<String> stringList(List<String> value);

    List<DBusPath> pathList(List<DBusPath> value);

    List<Size> sizeList(List<Size> value);

    List<Row> rowList(List<Row> value);

    List<byte[]> listOfArrays(List<byte[]> value);

    List<List<Integer>> listOfLists(List<List<Integer>> value);

    List<Variant<?>> variantList(List<Variant<?>> value);

    List<? extends CharSequence> boundedList(List<? extends CharSequence> value);

    <T> List<T> variableList(List<T> value);

    List<Map<String, Variant<?>>> listOfMaps(List<Map<String, Variant<?>>> value);

    Map<String, String> stringMap(Map<String, String> value);

    Map<String, Variant<?>> variantMap(Map<String, Variant<?>> value);

    Map<Size, Row> rowMap(Map<Size, Row> value);

    Map<DBusPath, Map<String, Variant<?>>> mapOfMaps(Map<DBusPath, Map<String, Variant<?>>> value);

    <T> Map<String, T> variableMap(Map<String, T> value);

    Row row(Row value);

    List<Nest> nests(List<Nest> value);

    Wide wide(Wide value);

    Derived derived(Derived value);

    Box box(Box value);
  }

  /** More types, which dbus-java takes in the results of a proxy. */
  @DBusInterfaceName("org.example.Results1")
  public interface Results extends DBusInterface {
    Object object();

    Number number();

    Object[] objects();

    List rawList();

    List<?> wildcardList();

    List<Object> objectList();

    List<Object[]> listOfObjects();

    ArrayList<String> arrayList();

    LinkedList<String> linkedList();

    Collection<String> collection();

    Set<String> set();

    Map rawMap();

    Map<?, ?> wildcardMap();

    Map<String, Object> objectMap();

    <K, V> Map<K, V> variablesMap();

    HashMap<String, Variant<?>> hashMap();

    TreeMap<String, String> treeMap();

    org.freedesktop.dbus.ObjectPath objectPath();

    List<org.freedesktop.dbus.ObjectPath> objectPaths();

    Unsigned unsigned();

    Loose loose();

    Holder<String> holder();

    Holder rawHolder();

    Pair<String, Integer> pair();

    Pair<List<Row>, Size> convertedPair();

    Pair<String, Object> objectPair();

    <T> Pair<String, T> variablePair();

    Pair rawPair();

    Pair<String, Integer>[] pairs();

    List<Pair<String, Integer>> pairList();

    Couple couple();
  }

  /** Arguments whose Java form does not say what goes on the wire. */
  @DBusInterfaceName("org.example.Arguments1")
  public interface Arguments extends DBusInterface {
    <T> void variable(T value);

    <T> void variableList(List<T> value);

    void colour(Colour value);

    void builder(StringBuilder value);

    void linkedList(LinkedList<String> value);

    void objectPath(org.freedesktop.dbus.ObjectPath value);

    void unsigned(Unsigned value);

    void pair(Pair<String, Integer> value);

    void pairs(Pair<String, Pair<Integer, Size>> value);
  }

  @DBusInterfaceName("org.example.Bound1")
  public interface Bound extends DBusInterface {
    interface Names extends TypeRef<List<String>> {}

    @DBusBoundProperty
    int getInt();

    @DBusBoundProperty
    float getFloat();

    @DBusBoundProperty
    String getString();

    @DBusBoundProperty
    Size getSize();

    @DBusBoundProperty
    int[] getInts();

    @DBusBoundProperty
    Row getRow();

    @DBusBoundProperty(type = Row.class)
    Row getAnnotatedRow();

    @DBusBoundProperty
    List<Row> getRows();

    @DBusBoundProperty(type = Names.class)
    List<String> getNames();

    @DBusBoundProperty(type = Names.class)
    String[] getNameArray();

    @DBusBoundProperty
    Map<String, Variant<?>> getVariantMap();

    @DBusBoundProperty
    Map<String, Object> getObjectMap();

    @DBusBoundProperty
    Variant<?> getVariant();
  }

  @DBusInterfaceName("org.example.Untyped1")
  public interface Untyped extends DBusInterface {
    @DBusBoundProperty
    Object getObject();

    @DBusBoundProperty
    <T> T getVariable();
  }

  @DBusInterfaceName("org.example.Settable1")
  public interface Settable extends DBusInterface {
    @DBusBoundProperty
    void setInt(int value);

    @DBusBoundProperty
    void setFloat(float value);

    @DBusBoundProperty
    void setUnsigned(UInt32 value);

    @DBusBoundProperty
    void setSize(Size value);

    @DBusBoundProperty
    void setPath(DBusPath value);

    @DBusBoundProperty
    void setInts(int[] value);

    @DBusBoundProperty
    void setRow(Row value);

    @DBusBoundProperty
    void setMap(Map<String, String> value);

    @DBusBoundProperty(type = Bound.Names.class)
    void setNames(List<String> value);

    @DBusBoundProperty
    void setPlainNames(List<String> value);
  }

  public interface Signals extends DBusInterface {
    /** Keeps the argument that its constructor got. */
    abstract class Carrier extends DBusSignal {
      final Object value;

      Carrier(String path, Object value) throws DBusException {
        super(path, value);
        this.value = value;
      }
    }

    final class OfVariant extends Carrier {
      public OfVariant(String path, Variant<?> value) throws DBusException {
        super(path, value);
      }
    }

    final class OfRows extends Carrier {
      public OfRows(String path, List<Row> value) throws DBusException {
        super(path, value);
      }
    }

    final class OfBytes extends Carrier {
      public OfBytes(String path, byte[] value) throws DBusException {
        super(path, value);
      }
    }

    final class OfSize extends Carrier {
      public OfSize(String path, Size value) throws DBusException {
        super(path, value);
      }
    }

    final class OfVariableMap extends Carrier {
      public <T> OfVariableMap(String path, Map<String, T> value) throws DBusException {
        super(path, value);
      }
    }

    final class OfBound extends Carrier {
      public <T extends CharSequence> OfBound(String path, T value) throws DBusException {
        super(path, value);
      }
    }

    final class OfString extends Carrier {
      public OfString(String path, String value) throws DBusException {
        super(path, value);
      }
    }
  }

  public enum Colour {
    RED;

    @Override
    public String toString() {
      return "red";
    }
  }

  public static class Row extends Struct {
    @Position(0)
    public final String name;

    @Position(1)
    public final int count;

    public Row(String name, int count) {
      this.name = name;
      this.count = count;
    }
  }

  /** Only the fields that the class itself declares count. */
  public static final class Derived extends Row {
    @Position(0)
    public final String label;

    public Derived(String label) {
      super(label, 0);
      this.label = label;
    }
  }

  public static final class Nest extends Struct {
    @Position(0)
    public final Row row;

    @Position(1)
    public final byte[] bytes;

    @Position(2)
    public final Map<String, Variant<?>> details;

    public Nest(Row row, byte[] bytes, Map<String, Variant<?>> details) {
      this.row = row;
      this.bytes = bytes;
      this.details = details;
    }
  }

  /** Has a constructor that is wider than its field, and others for other uses. */
  public static final class Wide extends Struct {
    @Position(0)
    public final String name;

    @Position(1)
    public final int count;

    public Wide(Thread thread) {
      this(thread.getName(), 0);
    }

    public Wide(String name) {
      this(name, -1);
    }

    public Wide(CharSequence name, long count) {
      this.name = name.toString();
      this.count = (int) count;
    }
  }

  public static final class Unsigned extends Struct {
    @Position(0)
    public final String name;

    @Position(1)
    public final int count;

    public Unsigned(String name, UInt32 count) {
      this.name = name;
      this.count = count.intValue();
    }
  }

  public static final class Loose extends Struct {
    @Position(0)
    public final String name;

    @Position(1)
    public final Object value;

    public Loose(String name, Object value) {
      this.name = name;
      this.value = value;
    }
  }

  public static final class Holder<T> extends Struct {
    @Position(0)
    public final T value;

    public Holder(T value) {
      this.value = value;
    }
  }

  public static final class Couple extends Tuple {
    @Position(0)
    public final String name;

    @Position(1)
    public final Variant<?> value;

    public Couple(String name, Variant<?> value) {
      this.name = name;
      this.value = value;
    }
  }
}
