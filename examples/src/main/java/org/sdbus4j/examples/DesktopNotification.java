package org.sdbus4j.examples;

import java.util.List;
import java.util.Map;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Member;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.Variant;
import reactor.core.publisher.ConnectableFlux;
import reactor.core.publisher.Flux;

/** Shows a notification with a button, and prints what the user does with it. */
public final class DesktopNotification {
  @BusInterface("org.freedesktop.Notifications")
  interface Notifications {
    record ActionInvoked(@Sig("u") long id, String action) {}

    record NotificationClosed(@Sig("u") long id, @Sig("u") long reason) {}

    @Member("Notify")
    @Sig("u")
    long show(
        String application,
        @Sig("u") long replaces,
        String icon,
        String summary,
        String body,
        List<String> actions,
        Map<String, Variant> hints,
        int timeoutMillis);

    @Signal
    Flux<ActionInvoked> actionInvoked();

    @Signal
    Flux<NotificationClosed> notificationClosed();
  }

  private record Answer(long id, String text) {}

  private DesktopNotification() {}

  public static void main(String[] args) {
    try (Bus bus = Bus.defaultUser()) {
      Notifications desktop =
          bus.proxy(
              Notifications.class,
              "org.freedesktop.Notifications",
              "/org/freedesktop/Notifications");

      // Listen first and replay: the answer can come before this thread has learnt the id.
      ConnectableFlux<Answer> answers =
          Flux.merge(
                  desktop.actionInvoked().map(s -> new Answer(s.id(), "Chose " + s.action())),
                  desktop.notificationClosed().map(s -> new Answer(s.id(), "Dismissed")))
              .replay();
      answers.connect();

      List<String> actions = List.of("open", "Open folder");
      Map<String, Variant> hints = Map.of("urgency", Variant.of("y", 1));
      long id = desktop.show("Backup", 0, "", "Backup done", "12 files", actions, hints, -1);
      System.out.println("Showing " + id);

      answers
          .filter(a -> a.id() == id)
          .map(Answer::text)
          .doOnNext(System.out::println)
          .blockFirst();
    }
  }
}
