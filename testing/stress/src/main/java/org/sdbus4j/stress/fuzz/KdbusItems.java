package org.sdbus4j.stress.fuzz;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.connection.MetadataItems;

/** A struct that is its size and then metadata items, as in a pool slice. */
final class KdbusItems implements Target {
  @Override
  public void accept(byte[] input) {
    ByteBuffer slice =
        ByteBuffer.allocate(Long.BYTES + input.length).order(ByteOrder.nativeOrder());
    slice.putLong(0, slice.capacity()).put(Long.BYTES, input);
    MetadataItems.of(slice, Long.BYTES)
        .securityLabel()
        .ifPresent(
            label ->
                Target.require(!label.isEmpty() && label.indexOf(0) < 0, "a label is malformed"));
  }

  @Override
  public List<byte[]> seeds() {
    ByteBuffer items = ByteBuffer.allocate(2048).order(ByteOrder.nativeOrder());
    for (int type = ItemType.TIMESTAMP; type <= ItemType.CONN_DESCRIPTION; type++) {
      items.putLong(16 + 40).putLong(type).putLong(1).putLong('a').position(items.position() + 24);
    }
    return List.of(Arrays.copyOf(items.array(), items.position()));
  }
}
