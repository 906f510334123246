import org.example.network.Device;
import org.example.network.NetworkManager;
import org.example.network.StateAndReason;
import org.sdbus4j.Bus;
import org.sdbus4j.gvariant.ObjectPath;

/** Prints the name, state and MTU of each of NetworkManager's devices. */
public final class ShowStates {
  private static final String NAME = "org.freedesktop.NetworkManager";

  public static void main(String[] args) {
    try (Bus bus = Bus.defaultSystem()) {
      NetworkManager manager =
          bus.proxy(NetworkManager.class, NAME, "/org/freedesktop/NetworkManager");
      for (ObjectPath path : manager.getDevices().join()) {
        Device device = bus.proxy(Device.class, NAME, path);
        StateAndReason now = device.stateReason();
        String mtu = device.mtu().map(String::valueOf).orElse("unknown");
        System.out.println(device.getInterface() + ": state " + now.state() + ", MTU " + mtu);
      }
    }
  }
}
