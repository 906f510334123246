package org.sdbus4j.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.awt.Component;
import java.awt.Container;
import java.awt.Frame;
import java.awt.Robot;
import java.awt.event.WindowEvent;
import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import javax.swing.JLabel;
import javax.swing.JTable;
import javax.swing.SwingUtilities;
import javax.swing.plaf.basic.BasicHTML;

/**
 * Runs {@link DeviceWindow}, and answers each line of input: {@code read} with what the window
 * shows, and a file's name with a screenshot in it. At the end of the input it closes the window.
 */
final class WindowProbe {
  private WindowProbe() {}

  public static void main(String[] args) throws Exception {
    DeviceWindow.main(args);
    Frame frame = onSwingThread(() -> Frame.getFrames()[0]);
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      if (line.equals("read")) {
        System.out.println(onSwingThread(() -> String.join("; ", texts(frame))));
      } else {
        Robot robot = new Robot();
        robot.waitForIdle();
        ImageIO.write(robot.createScreenCapture(frame.getBounds()), "png", new File(line));
        System.out.println("saved");
      }
    }
    SwingUtilities.invokeLater(
        () -> frame.dispatchEvent(new WindowEvent(frame, WindowEvent.WINDOW_CLOSING)));
  }

  private static List<String> texts(Component component) {
    List<String> texts = new ArrayList<>();
    if (component instanceof JTable table) {
      for (int row = 0; row < table.getRowCount(); row++) {
        texts.add(cells(table, row));
      }
    } else if (component instanceof JLabel label) {
      texts.add(text(label));
    } else if (component instanceof Container container) {
      for (Component child : container.getComponents()) {
        if (child.isShowing()) {
          texts.addAll(texts(child));
        }
      }
    }
    return texts;
  }

  private static String cells(JTable table, int row) {
    return String.join(
        "|",
        IntStream.range(0, table.getColumnCount())
            .mapToObj(
                column -> table.prepareRenderer(table.getCellRenderer(row, column), row, column))
            .map(cell -> text((JLabel) cell))
            .toList());
  }

  private static String text(JLabel label) {
    return label.getClientProperty(BasicHTML.propertyKey) == null ? label.getText() : "(markup)";
  }

  private static <T> T onSwingThread(Callable<T> step) throws Exception {
    FutureTask<T> task = new FutureTask<>(step);
    SwingUtilities.invokeLater(task);
    return task.get();
  }
}
