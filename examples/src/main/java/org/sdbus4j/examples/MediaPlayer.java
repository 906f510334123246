package org.sdbus4j.examples;

import java.util.List;
import org.sdbus4j.Bus;
import org.sdbus4j.examples.Mpris.Status;
import org.sdbus4j.examples.Mpris.Track;
import org.sdbus4j.gvariant.ObjectPath;

/** Lets media keys, panels and playerctl control a playlist. It prints in place of playing. */
public final class MediaPlayer implements Mpris.Application, Mpris.Player {
  private static final String PATH = "/org/mpris/MediaPlayer2";
  private static final List<Track> TRACKS =
      List.of(
          new Track(ObjectPath.of("/org/example/track/1"), "Morning", List.of("Ada"), 185_000_000),
          new Track(ObjectPath.of("/org/example/track/2"), "Noon", List.of("Bo"), 240_000_000));

  private final Bus bus;
  private Status status = Status.STOPPED;
  private int index;

  private MediaPlayer(Bus bus) {
    this.bus = bus;
  }

  @Override
  public String identity() {
    return "Example Player";
  }

  @Override
  public Status playbackStatus() {
    return status;
  }

  @Override
  public Track metadata() {
    return TRACKS.get(index);
  }

  @Override
  public boolean canGoNext() {
    return index + 1 < TRACKS.size();
  }

  @Override
  public boolean canGoPrevious() {
    return index > 0;
  }

  @Override
  public void play() {
    change(Status.PLAYING, index);
  }

  @Override
  public void pause() {
    change(status == Status.PLAYING ? Status.PAUSED : status, index);
  }

  @Override
  public void playPause() {
    change(status == Status.PLAYING ? Status.PAUSED : Status.PLAYING, index);
  }

  @Override
  public void stop() {
    change(Status.STOPPED, index);
  }

  @Override
  public void next() {
    change(status, canGoNext() ? index + 1 : index);
  }

  @Override
  public void previous() {
    change(status, canGoPrevious() ? index - 1 : index);
  }

  private void change(Status newStatus, int newIndex) {
    status = newStatus;
    index = newIndex;
    System.out.println(status + " " + metadata().title());
    bus.emitPropertiesChanged(
        PATH, Mpris.Player.class, "PlaybackStatus", "Metadata", "CanGoNext", "CanGoPrevious");
  }

  public static void main(String[] args) {
    try (Bus bus = Bus.defaultUser()) {
      MediaPlayer player = new MediaPlayer(bus);
      bus.export(PATH, Mpris.Application.class, player);
      bus.export(PATH, Mpris.Player.class, player);
      bus.requestName("org.mpris.MediaPlayer2.example");
      bus.whenClosed().join(); // Throws if the bus is lost, so the exit status is 1.
    }
  }
}
