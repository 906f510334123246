package org.sdbus4j.compat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.freedesktop.dbus.DBusPath;
import org.freedesktop.dbus.types.UInt16;
import org.freedesktop.dbus.types.UInt32;
import org.freedesktop.dbus.types.UInt64;
import org.freedesktop.dbus.types.Variant;

/** A service as dbus-java's users write them. */
public final class CornerShop implements Shop {
  final BlockingQueue<String> rung = new LinkedBlockingQueue<>();
  private volatile String motto = "fresh";

  @Override
  public String getObjectPath() {
    return PATH;
  }

  @Override
  public String basics(
      boolean b, byte y, short n, UInt16 q, int i, UInt32 u, long x, UInt64 t, double d, float f) {
    return List.of(b, y, n, q, i, u, x, t, d, f).toString();
  }

  @Override
  public List<Item> restock(List<Item> items, Map<String, List<Integer>> shelves) {
    List<Item> all = new ArrayList<>(items);
    shelves.forEach(
        (name, counts) -> all.add(new Item(name, new UInt32(counts.get(0)), List.of())));
    return all;
  }

  @Override
  public Pair<String, UInt32> best() {
    return new Pair<>("tea", new UInt32(UInt32.MAX_VALUE));
  }

  @Override
  public Map<String, Variant<?>> echoOptions(Map<String, Variant<?>> options) {
    return options;
  }

  @Override
  public <T> T echoAny(T value) {
    return value;
  }

  @Override
  public byte[] reverse(byte[] bytes) {
    return new byte[] {bytes[1], bytes[0]};
  }

  @Override
  public int[] lengths(String[] words) {
    return Arrays.stream(words).mapToInt(String::length).toArray();
  }

  @Override
  public Size larger(Size size) {
    return size == Size.SMALL ? Size.LARGE : size;
  }

  @Override
  public DBusPath below(DBusPath parent) {
    return new DBusPath(parent.getPath() + "/child");
  }

  @Override
  public String price(String item) {
    return "by name " + item;
  }

  @Override
  public String price(int number) {
    return "by number " + number;
  }

  @Override
  public int area(Box box) {
    return box.width * box.height;
  }

  @Override
  public Shop self() {
    return this;
  }

  @Override
  public boolean isSelf(Shop shop) {
    return shop == this;
  }

  @Override
  public void buy(String item) {
    throw new SoldOut("no more " + item);
  }

  @Override
  public void ring(String who) {
    rung.add(who);
  }

  @Override
  public String getMotto() {
    return motto;
  }

  @Override
  public void setMotto(String value) {
    motto = value;
  }

  @Override
  public boolean isOpenNow() {
    return true;
  }
}
