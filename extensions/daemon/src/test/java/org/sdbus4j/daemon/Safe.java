package org.sdbus4j.daemon;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;

/** What the tests of polkit guard. */
@BusInterface(Safe.NAME)
public interface Safe {
  String NAME = "org.example.Safe";
  String PATH = "/safe";

  void open();

  void inspect();

  @Property
  int coins();

  @Property
  String code();

  @Property
  void setCode(String code);

  /** Notes what was let through. */
  final class Service implements Safe {
    final List<String> done = new CopyOnWriteArrayList<>();

    @Override
    public void open() {
      done.add("open");
    }

    @Override
    public void inspect() {
      done.add("inspect");
    }

    @Override
    public int coins() {
      return 7;
    }

    @Override
    public String code() {
      return "secret";
    }

    @Override
    public void setCode(String code) {
      done.add("code " + code);
    }
  }
}
