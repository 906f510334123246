package org.sdbus4j.kdbus.internal.connection;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Credentials;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.Metadata;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.kdbus.Vectors;
import org.sdbus4j.kdbus.internal.abi.ItemReader;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.ItemWriter;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct;
import org.sdbus4j.kdbus.internal.device.Device;
import org.sdbus4j.kdbus.internal.device.KernelDevice;
import org.sdbus4j.spi.Packet;

/** Decodes the pool slices that a real kernel gave to sd-bus. */
class TracesTest {
  /** Serves only for its memfds, which are real. */
  private final Device device = KernelDevice.open("/dev/null");

  @AfterEach
  void close() {
    device.close();
  }

  @Test
  void slicesDecodeToWhatSdBusDispatched() throws IOException {
    int compared = 0;
    for (JsonObject step : Vectors.lines("sdbus-traces.jsonl")) {
      List<Packet> packets = new ArrayList<>();
      for (JsonElement ioctl : step.getAsJsonArray("ioctls")) {
        JsonObject call = ioctl.getAsJsonObject();
        if (call.has("pool") && Vectors.string(call, "ioctl").matches("RECV|SEND")) {
          decode(call, packets);
        }
      }
      for (JsonObject message : packets.isEmpty() ? List.<JsonObject>of() : messagesOf(step)) {
        assertThat(packets)
            .as("%s, step %s", step.get("trace"), step.get("step"))
            .anySatisfy(packet -> compare(packet, message));
        compared++;
      }
      packets.forEach(packet -> packet.body().descriptors().forEach(UnixFd::close));
    }
    assertThat(compared).isGreaterThanOrEqualTo(40);
  }

  private static List<JsonObject> messagesOf(JsonObject step) {
    List<JsonElement> all = new ArrayList<>();
    if (step.has("dispatched")) {
      all.addAll(step.getAsJsonArray("dispatched").asList());
    }
    if (step.get("returned") instanceof JsonObject returned && returned.has("reply")) {
      all.add(returned.get("reply"));
    }
    return all.stream().map(JsonElement::getAsJsonObject).filter(each -> each.has("type")).toList();
  }

  private static void compare(Packet packet, JsonObject message) {
    assertThat(packet.header()).isEqualTo(Vectors.header(message));
    assertThat(packet.cookie()).isEqualTo(Vectors.number(message, "cookie"));
    assertThat(packet.replyCookie()).isEqualTo(Vectors.number(message, "reply_cookie"));
    assertThat(packet.body().descriptors()).hasSize((int) Vectors.number(message, "unix_fds"));
    if (ErrorNames.NO_REPLY.equals(packet.header().errorName())) {
      return; // The text is each library's own.
    }
    assertThat(packet.body().toVariant().toBytes()).isEqualTo(Vectors.body(message).toBytes());
    if (message.get("creds") instanceof JsonObject creds && creds.has("exe")) {
      Credentials sender = Objects.requireNonNull(packet.credentials()).get();
      assertThat(sender.uid()).hasValue(Vectors.number(creds, "euid"));
      assertThat(sender.gid()).hasValue(Vectors.number(creds, "egid"));
      assertThat(sender.securityLabel()).hasValue(Vectors.string(creds, "selinux_context"));
      assertThat(sender.get(Metadata.EXECUTABLE)).hasValue(Vectors.string(creds, "exe"));
      assertThat(sender.get(Metadata.PROCESS_NAME)).hasValue(Vectors.string(creds, "comm"));
      assertThat(sender.get(Metadata.THREAD_NAME)).hasValue(Vectors.string(creds, "tid_comm"));
      assertThat(sender.get(Metadata.DESCRIPTION)).hasValue(Vectors.string(creds, "description"));
      assertThat(sender.get(Metadata.OWNED_NAMES))
          .hasValue(
              creds.getAsJsonArray("well_known_names").asList().stream()
                  .map(JsonElement::getAsString)
                  .toList());
    }
  }

  /** Puts descriptors of this process in place of the recorded numbers first. */
  private void decode(JsonObject call, List<Packet> packets) throws IOException {
    ByteBuffer slice = ByteBuffer.wrap(Vectors.bytes(call, "pool")).order(LITTLE_ENDIAN);
    if (slice.getLong(Struct.Msg.PAYLOAD_TYPE) == Kdbus.PAYLOAD_KERNEL) {
      BusSignals.translate(slice, Ids.NOBODY, packets::add);
      return;
    }
    int memfds = 0;
    int payload = Struct.Msg.ITEMS + ItemReader.HEADER;
    for (ItemReader item = ItemReader.of(slice, 0, Struct.Msg.ITEMS);
        item.next();
        payload += ItemWriter.sizeOf(item.size())) {
      if (item.type() == ItemType.PAYLOAD_MEMFD) {
        byte[] content =
            Vectors.bytes(
                call.getAsJsonArray("pool_memfds").get(memfds++).getAsJsonObject(), "memfd");
        int start = (int) item.getLong(Struct.Memfd.START);
        byte[] file = ByteBuffer.allocate(start + content.length).put(start, content).array();
        slice.putInt(payload + Struct.Memfd.FD, device.createMemfd(file, 0, file.length));
      }
      for (int at = 0; item.type() == ItemType.FDS && at < item.size(); at += Integer.BYTES) {
        slice.putInt(payload + at, device.createMemfd(new byte[0], 0, 0));
      }
    }
    try (PooledMessage delivery = new PooledMessage(slice, device)) {
      packets.add(delivery.toPacket());
    }
  }
}
