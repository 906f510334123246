package org.sdbus4j.examples;

import java.util.List;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.WireName;

/** The part of MPRIS 2 that {@link MediaPlayer} serves. */
public final class Mpris {
  private Mpris() {}

  public enum Status {
    @WireName("Playing")
    PLAYING,
    @WireName("Paused")
    PAUSED,
    @WireName("Stopped")
    STOPPED
  }

  @Sig("a{sv}")
  public record Track(
      @WireName("mpris:trackid") ObjectPath id,
      @WireName("xesam:title") String title,
      @WireName("xesam:artist") List<String> artists,
      @WireName("mpris:length") long microseconds) {}

  @BusInterface("org.mpris.MediaPlayer2")
  public interface Application {
    @Property
    String identity();
  }

  @BusInterface("org.mpris.MediaPlayer2.Player")
  public interface Player {
    void play();

    void pause();

    void playPause();

    void stop();

    void next();

    void previous();

    @Property
    Status playbackStatus();

    @Property
    Track metadata();

    @Property
    boolean canGoNext();

    @Property
    boolean canGoPrevious();

    @Property
    default boolean canPlay() {
      return true;
    }

    @Property
    default boolean canPause() {
      return true;
    }

    @Property
    default boolean canSeek() {
      return false;
    }

    @Property
    default boolean canControl() {
      return true;
    }
  }
}
