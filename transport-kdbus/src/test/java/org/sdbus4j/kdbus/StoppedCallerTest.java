package org.sdbus4j.kdbus;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Bus;
import org.sdbus4j.IncomingCall;
import org.sdbus4j.Message;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Child;
import org.sdbus4j.testkit.Command;

class StoppedCallerTest extends OnKernel {
  /** Makes one blocking call, and prints its reply. */
  public static final class Caller {
    private Caller() {}

    public static void main(String[] arguments) {
      try (Bus bus = Bus.connect(arguments[0])) {
        Message hang = Message.methodCall(NAME, "/", IFACE, "Hang").build();
        System.out.println(bus.call(hang, Duration.ofHours(1)).reader().readString());
      }
    }
  }

  @Test
  void byDefaultACallIsNotRepeatedWhenItsReplyComesDuringAStop() {
    serve(connect());
    try (Child caller = Command.java(Caller.class, kdbus.address()).start()) {
      IncomingCall call = Await.next(hanging);
      caller.stop();
      call.reply("s", "once");
      caller.resume();
      Await.until("the call ends or comes again", () -> !caller.isAlive() || !hanging.isEmpty());
      assertThat(hanging).isEmpty();
      assertThat(caller.readLine()).isEqualTo("once");
    }
  }
}
