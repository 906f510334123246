package org.sdbus4j.kdbus.internal.device;

/** Opens the files of a kdbusfs. */
@FunctionalInterface
public interface DeviceOpener {
  /**
   * Opens a file such as {@code MOUNT/control} or {@code MOUNT/0-system/bus}.
   *
   * @throws org.sdbus4j.BusException with the errno of the failure
   */
  Device open(String path);
}
