package org.sdbus4j.examples;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;
import org.sdbus4j.testkit.PrivateBus;
import org.sdbus4j.testkit.TestBus;

/** playerctl as the client of {@link MediaPlayer}. */
@Tag("desktop")
class MediaPlayerTest {
  private final Desktop desktop = new Desktop();

  /** playerctl looks on both buses, and would find the player twice if they were one. */
  private final TestBus system = new TestBus(PrivateBus.start());

  private Child player;

  @BeforeEach
  void startPlayer() {
    player = desktop.serve(MediaPlayer.class, "org.mpris.MediaPlayer2.example");
  }

  @AfterEach
  void stop() {
    desktop.close();
    system.close();
  }

  private Child start(String... arguments) {
    return desktop.start(
        Command.of("playerctl", arguments)
            .under("env", "DBUS_SYSTEM_BUS_ADDRESS=" + system.address()));
  }

  private String playerctl(String... arguments) {
    Child run = start(arguments);
    assertThat(run.awaitExit()).as("%s", run).isZero();
    return run.output().strip();
  }

  @Test
  void playerctlFindsThePlayerAndReadsItsTrack() {
    String format = "{{status}}: {{artist}}, {{title}}, {{duration(mpris:length)}}";

    assertThat(playerctl("--list-all")).isEqualTo("example");
    assertThat(playerctl("metadata", "--format", format)).isEqualTo("Stopped: Ada, Morning, 3:05");
  }

  @Test
  void eachCommandReachesThePlayerAndItsChangeIsAnnounced() {
    Child follower = start("--follow", "metadata", "--format", "{{uc(status)}} {{title}}");
    assertThat(follower.readLine()).isEqualTo("STOPPED Morning");

    String[][] steps = {
      {"play", "PLAYING Morning"},
      {"next", "PLAYING Noon"},
      {"pause", "PAUSED Noon"},
      {"previous", "PAUSED Morning"},
      {"play-pause", "PLAYING Morning"},
      {"stop", "STOPPED Morning"}
    };
    for (String[] step : steps) {
      playerctl(step[0]);
      assertThat(player.readLine()).isEqualTo(step[1]);
      assertThat(follower.readLine()).isEqualTo(step[1]);
    }
  }
}
