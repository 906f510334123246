import org.example.bus.NetworkManager;
import org.sdbus4j.Bus;

/** Prints the paths of NetworkManager's devices. */
public final class ListDevices {
  private static final String NAME = "org.freedesktop.NetworkManager";

  public static void main(String[] args) {
    try (Bus bus = Bus.defaultSystem()) {
      NetworkManager manager =
          bus.proxy(NetworkManager.class, NAME, "/org/freedesktop/NetworkManager");
      manager.getDevices().forEach(System.out::println);
    }
  }
}
