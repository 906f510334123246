package org.sdbus4j.kdbus.internal.connection;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Credentials;
import org.sdbus4j.kdbus.Vectors;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.testkit.Shared;

class SecurityLabelTest {
  @Test
  void itemsOfASmackKernelGiveTheirLabels() throws IOException {
    assertThat(Files.readAllLines(Shared.vectors("smack/peer-labels.jsonl")))
        .isNotEmpty()
        .allSatisfy(
            line -> {
              JsonObject peer = JsonParser.parseString(line).getAsJsonObject();
              String label = Vectors.string(peer, "label");
              assertThat(labelIn(peer, "kdbus_message_item")).contains(label);
              assertThat(labelIn(peer, "kdbus_conn_info_item_after_relabel")).contains(label);
              assertThat(labelIn(peer, "kdbus_message_item_after_relabel")).contains("Later");
            });
  }

  @Test
  void itemThatIsTooShortHidesNoOther() {
    ByteBuffer slice = ByteBuffer.allocate(64).order(ByteOrder.nativeOrder()).putLong(64);
    slice.putLong(16).putLong(ItemType.CREDS).putLong(16).putLong(ItemType.OWNED_NAME);
    slice.putLong(18).putLong(ItemType.SECLABEL).putLong('A');
    Credentials peer = MetadataItems.of(slice, Long.BYTES);
    assertThat(peer.uid()).isEmpty();
    assertThat(peer.securityLabel()).contains("A");
  }

  private static Optional<String> labelIn(JsonObject peer, String field) {
    byte[] item = Vectors.bytes(peer, field);
    ByteBuffer slice = ByteBuffer.allocate(Long.BYTES + item.length).order(ByteOrder.nativeOrder());
    slice.putLong(0, slice.capacity()).put(Long.BYTES, item);
    return MetadataItems.of(slice, Long.BYTES).securityLabel();
  }
}
