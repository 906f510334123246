package org.sdbus4j.examples;

import java.awt.BorderLayout;
import java.awt.event.WindowAdapter;
import java.awt.event.WindowEvent;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import javax.swing.JFrame;
import javax.swing.JLabel;
import javax.swing.JScrollPane;
import javax.swing.JTable;
import javax.swing.SwingUtilities;
import javax.swing.table.DefaultTableModel;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Member;
import org.sdbus4j.Property;
import org.sdbus4j.TreeMirror;
import org.sdbus4j.gvariant.ObjectPath;

/** Shows Bluetooth devices in a table that stays up to date. It outlasts a restart of BlueZ. */
public final class DeviceWindow {
  @BusInterface("org.bluez.Device1")
  interface Device {
    @Property
    String alias();

    @Property
    String address();

    @Property
    boolean connected();

    @Property
    @Member("RSSI")
    Optional<Short> signalStrength();
  }

  private final DefaultTableModel model =
      new DefaultTableModel(new String[] {"Name", "Address", "State", "Signal"}, 0);
  private final List<ObjectPath> rows = new ArrayList<>();
  private final JLabel status = new JLabel();
  private final TreeMirror tree;

  private DeviceWindow(TreeMirror tree) {
    this.tree = tree;
  }

  public static void main(String[] args) {
    Bus bus = Bus.builder().systemBus().executor(SwingUtilities::invokeLater).connect();
    TreeMirror tree = bus.mirrorTree("org.bluez", "/");
    SwingUtilities.invokeLater(
        () -> {
          DeviceWindow window = new DeviceWindow(tree);
          window.follow();
          window.show(bus::close);
        });
  }

  private void follow() {
    tree.events()
        .filter(event -> event.has(Device.class))
        .subscribe(event -> update(event.path()), this::fail);
    tree.objects(Device.class).keySet().forEach(this::update);
    tree.availability()
        .subscribe(up -> status.setText(up ? "BlueZ is running" : "Waiting for BlueZ"), this::fail);
  }

  /** Makes one row equal to the mirror, whatever the event was. */
  private void update(ObjectPath path) {
    Optional<Device> device = tree.object(Device.class, path);
    int row = rows.indexOf(path);
    if (device.isPresent() && row < 0) {
      model.addRow(cells(device.get()));
      rows.add(path);
    } else if (device.isPresent()) {
      String[] cells = cells(device.get());
      for (int column = 0; column < cells.length; column++) {
        model.setValueAt(cells[column], row, column);
      }
    } else if (row >= 0) {
      model.removeRow(row);
      rows.remove(row);
    }
  }

  private static String[] cells(Device device) {
    return new String[] {
      device.alias(),
      device.address(),
      device.connected() ? "Connected" : "Idle",
      device.signalStrength().map(strength -> strength + " dBm").orElse("")
    };
  }

  private void fail(Throwable error) {
    model.setRowCount(0);
    rows.clear();
    status.setText("Stopped: " + error.getMessage());
  }

  private void show(Runnable onClose) {
    JTable table = new JTable(model);
    table.setDefaultEditor(Object.class, null);
    // Anybody nearby can name a device, and Swing would render a name that starts with <html>.
    ((JLabel) table.getDefaultRenderer(Object.class)).putClientProperty("html.disable", true);
    JFrame frame = new JFrame("Bluetooth devices");
    frame.add(new JScrollPane(table));
    frame.add(status, BorderLayout.SOUTH);
    frame.setDefaultCloseOperation(JFrame.DISPOSE_ON_CLOSE);
    frame.addWindowListener(
        new WindowAdapter() {
          @Override
          public void windowClosed(WindowEvent event) {
            onClose.run();
          }
        });
    frame.setSize(560, 130);
    frame.setVisible(true);
  }
}
