package org.sdbus4j.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class InputLagTest {
  private static final long SECOND = 1_000_000_000L;

  private long now = 0;
  private final InputLag lag = new InputLag(now);

  @Test
  void backlogAfterAPauseIsSuspectOnceItHasBeenRead() {
    now += SECOND;
    assertThat(read(100_000, false)).isFalse();
    assertThat(lag.beforeWait(now, SECOND)).isZero();
    assertThat(lag.afterWait(now, now, false)).isTrue();
    assertThat(lag.beforeWait(now, SECOND)).isEqualTo(SECOND);
    assertThat(lag.afterWait(now, now, false)).isFalse();
  }

  @Test
  void burstAfterIdlenessIsNot() {
    lag.beforeWait(now, 10 * SECOND);
    lag.afterWait(now, now + SECOND, true);
    now += SECOND;
    read(100_000, false);
    assertThat(lag.afterWait(now, now, false)).isFalse();
  }

  @Test
  void largeRepliesAfterAPauseAreNotSinceAskingAgainWouldBringMore() {
    now += SECOND;
    read(100_000, true);
    assertThat(lag.afterWait(now, now, false)).isFalse();
  }

  @Test
  void halfOfWhatADaemonQueuesIsSuspectWithNoPauseSeen() {
    read(64 << 20, false);
    assertThat(lag.beforeWait(now, SECOND)).isZero();
    assertThat(lag.afterWait(now, now, false)).isTrue();
  }

  @Test
  void burstOfAsManyDescriptorsAsADaemonQueuesIsSuspectWithNoPauseSeen() {
    lag.count(100, 63, false);
    assertThat(lag.afterWait(now, now, false)).isFalse();
    lag.count(100, 1, false);
    assertThat(lag.afterWait(now, now, false)).isTrue();
  }

  @Test
  void fullSocketAfterALongWaitIsSuspectSinceTheProcessMayHaveBeenStopped() {
    lag.beforeWait(now, 10 * SECOND);
    lag.afterWait(now, now + SECOND, true);
    now += SECOND;
    for (int i = 0; i < 270; i++) {
      read(150, false);
    }
    assertThat(lag.afterWait(now, now, false)).isTrue();
  }

  private boolean read(int weight, boolean isReply) {
    lag.beforeWait(now, SECOND);
    boolean suspect = lag.afterWait(now, now, true);
    lag.count(weight, 0, isReply);
    return suspect;
  }
}
