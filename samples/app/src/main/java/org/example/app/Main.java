package org.example.app;

import java.io.IOException;
import java.nio.file.Path;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.UnixFd;

/** Opens a file, and has the Kotlin sample's service read it through the descriptor. */
public final class Main {
  @BusInterface("org.example.Shop1")
  interface Shop {
    @Sig("t")
    long measure(UnixFd file);
  }

  private Main() {}

  public static void main(String[] args) throws IOException {
    try (Bus bus = Bus.defaultUser();
        UnixFd file = UnixFd.open(Path.of(args[0]))) {
      Shop shop = bus.proxy(Shop.class, "org.example.Shop", "/org/example/Shop");
      System.out.println(shop.measure(file) + " bytes");
    }
  }
}
