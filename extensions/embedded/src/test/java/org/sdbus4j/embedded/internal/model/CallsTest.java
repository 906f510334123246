package org.sdbus4j.embedded.internal.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.embedded.internal.model.Mount.json;
import static org.sdbus4j.embedded.internal.model.Steps.blockingCall;
import static org.sdbus4j.embedded.internal.model.Steps.bytes;
import static org.sdbus4j.embedded.internal.model.Steps.call;
import static org.sdbus4j.embedded.internal.model.Steps.message;
import static org.sdbus4j.embedded.internal.model.Steps.reply;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.testkit.Await;

class CallsTest extends ModelTest {
  @Test
  void onlyTheCalleeMayReplyAndOnlyOnce() {
    mount.hello("c", "");
    mount.ok("a", "SEND", call(b, 4, 60_000, ""));
    assertThat(mount.attempt("c", "SEND", reply(a, 4, ""))).isEqualTo("EBADSLT");
    mount.ok("b", "SEND", reply(a, 4, ""));
    assertThat(mount.attempt("b", "SEND", reply(a, 4, ""))).isEqualTo("EBADSLT");
    mount.run("b", "close", "");
    assertThat(mount.unread("a")).containsExactly("900");
  }

  @Test
  void anEarlyDeadlineOvertakesALateOne() {
    mount.ok("a", "SEND", "msg:{dst:" + b + ",cookie:1,flags:[EXPECT_REPLY],timeout_ns:-1}");
    for (int cookie = 2; cookie < 5; cookie++) {
      mount.ok("a", "SEND", call(b, cookie, 5, ""));
      Await.until("the call times out", () -> Mount.isReadable(mount.device("a")));
      assertThat(mount.unread("a")).containsExactly("REPLY_TIMEOUT");
      assertThat(mount.attempt("b", "SEND", reply(a, cookie, ""))).isEqualTo("EBADSLT");
    }
    mount.ok("b", "SEND", reply(a, 1, ""));
  }

  @Test
  void aBlockedCallerGetsItsReplyAheadOfTheQueue() {
    mount.ok("b", "SEND", message(a, 1, ""));
    Future<JsonObject> call = Mount.blocked(() -> mount.ok("a", "SEND", blockingCall(b, 4)));
    mount.ok("b", "SEND", reply(a, 4, bytes(2)));
    assertThat(Await.result(call).getAsJsonObject("message").get("items"))
        .isEqualTo(json("[{type:PAYLOAD_OFF,size:2,offset:96,hex:'5a5a'}]"));
    assertThat(mount.unread("a")).containsExactly("1");
  }

  @Test
  void aBlockedCallerIsToldOfFailureOnceAndOnlyDirectly() {
    assertThat(mount.attempt("a", "SEND", "flags:[SYNC_REPLY]," + call(b, 3, 5, "")))
        .isEqualTo("ETIMEDOUT");
    Future<String> call = Mount.blocked(() -> mount.attempt("a", "SEND", blockingCall(b, 4)));
    mount.run("b", "close", "");
    assertThat(Await.result(call)).isEqualTo("EPIPE");
    assertThat(mount.unread("a")).isEmpty();
  }

  @Test
  void aReplyThatDoesNotFitLeavesTheCallOpenForASmallerOne() {
    long c = mount.hello("c", "pool_size:4096");
    mount.ok("c", "SEND", call(b, 4, 60_000, ""));
    assertThat(mount.attempt("b", "SEND", reply(c, 4, bytes(1000)))).isEqualTo("ENOBUFS");
    mount.ok("b", "SEND", reply(c, 4, bytes(1)));

    Future<String> call = Mount.blocked(() -> mount.attempt("c", "SEND", blockingCall(b, 5)));
    assertThat(mount.attempt("b", "SEND", reply(c, 5, "{type:FDS,fds:[file]}"))).isEqualTo("ECOMM");
    assertThat(Await.result(call)).isEqualTo("EREMOTEIO");
  }

  @Test
  void aCancellationOrAnInterruptEndsABlockingSend() throws IOException {
    Device device = mount.device("a");
    for (String end : List.of("cancel", "interrupt", "reply")) {
      try (Device.Cancellation cancellation = device.newCancellation();
          CommandWriter writer = new CommandWriter(device, 0)) {
        String item = "{type:CANCEL_FD,fds:[" + cancellation.number() + "]}";
        writer.write(
            "SEND", json("{" + blockingCall(b, 4) + ",items:[" + item + "]}").getAsJsonObject());
        if (end.equals("interrupt")) {
          Thread.currentThread().interrupt();
          int interrupted = device.sendBlocking(writer.memory, cancellation);
          assertThat(Thread.interrupted()).isTrue();
          assertThat(Symbols.errno(interrupted)).isEqualTo("ECANCELED");
          assertThat(mount.attempt("b", "SEND", reply(a, 4, ""))).isEqualTo("EBADSLT");
          continue;
        }
        Future<Integer> call =
            Mount.blocked(() -> device.sendBlocking(writer.memory, cancellation));
        if (end.equals("cancel")) {
          cancellation.cancel();
          assertThat(Symbols.errno(Await.result(call))).isEqualTo("ECANCELED");
        } else {
          mount.ok("b", "SEND", reply(a, 4, ""));
          assertThat(Await.result(call)).isZero();
        }
      }
    }
  }

  @Test
  void thePendingLimitIsFreedByEveryWayThatACallEnds() {
    for (String end : List.of("DROP", "close")) {
      long c = mount.hello("c" + end, "");
      assertThat(mount.run("a", "SEND", call(c, 1, 60_000, "") + ",repeat:130"))
          .isEqualTo(json("{runs:[[null,128],[EMLINK,2]]}"));
      if (end.equals("DROP")) {
        mount.run("c" + end, "RECV", "flags:[DROP],repeat:128");
      } else {
        mount.run("c" + end, "close", "");
      }
      assertThat(mount.unread("a")).hasSize(128).containsOnly("REPLY_DEAD");
    }
    mount.ok("a", "SEND", call(b, 1, 60_000, ""));
  }
}
