package org.sdbus4j.examples;

import org.sdbus4j.Bus;
import org.sdbus4j.BusException;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Credentials;
import org.sdbus4j.Guard;
import org.sdbus4j.embedded.EmbeddedBus;
import org.sdbus4j.smack.SmackAccess;
import org.sdbus4j.smack.SmackGuard;
import org.sdbus4j.smack.SmackLabel;
import org.sdbus4j.smack.SmackPolicy;
import org.sdbus4j.smack.SmackRules;

/** A service that lets one Smack label in and refuses another, tried out on an embedded bus. */
public final class SmackService {
  private static final String NAME = "org.example.Camera";
  private static final String PATH = "/org/example/Camera";

  /** What is guarded. */
  @BusInterface("org.example.Camera1")
  public interface Camera {
    String capture();
  }

  private SmackService() {}

  /** On a device, the policy would be {@code Smackfs.open()} and the bus the system bus. */
  public static void main(String[] args) {
    SmackPolicy policy = SmackRules.parse("App::Photos Device::Camera w");
    Guard guard = SmackGuard.of(policy, SmackLabel.of("Device::Camera"), SmackAccess.WRITE);
    try (EmbeddedBus embedded = EmbeddedBus.start();
        Bus bus = Bus.connect(embedded.address())) {
      bus.export(PATH, Camera.class, () -> "a picture", guard).setFloating(true);
      bus.requestName(NAME);
      captureAs("App::Photos", embedded);
      captureAs("App::Torch", embedded);
    }
  }

  private static void captureAs(String label, EmbeddedBus embedded) {
    Credentials identity = Credentials.builder().securityLabel(label).build();
    try (Bus app = Bus.connect(embedded.address(identity))) {
      System.out.println(label + " gets " + app.proxy(Camera.class, NAME, PATH).capture());
    } catch (BusException e) {
      System.out.println(label + " gets " + e.errorName());
    }
  }
}
