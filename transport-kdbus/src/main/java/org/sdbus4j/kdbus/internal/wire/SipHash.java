package org.sdbus4j.kdbus.internal.wire;

/** SipHash-2-4, by Aumasson and Bernstein. An instance serves one thread. */
final class SipHash {
  private long v0;
  private long v1;
  private long v2;
  private long v3;

  /** Hashes the first bytes of an array, under a key given as two little-endian halves. */
  long hash(long key0, long key1, byte[] data, int length) {
    v0 = key0 ^ 0x736f6d6570736575L;
    v1 = key1 ^ 0x646f72616e646f6dL;
    v2 = key0 ^ 0x6c7967656e657261L;
    v3 = key1 ^ 0x7465646279746573L;
    int whole = length & ~7;
    for (int at = 0; at < whole; at += Long.BYTES) {
      absorb(LittleEndian.read(data, at, Long.BYTES));
    }
    absorb((long) length << 56 | LittleEndian.read(data, whole, length - whole));
    v2 ^= 0xff;
    mix(4);
    return v0 ^ v1 ^ v2 ^ v3;
  }

  private void absorb(long word) {
    v3 ^= word;
    mix(2);
    v0 ^= word;
  }

  private void mix(int rounds) {
    for (int i = 0; i < rounds; i++) {
      v0 += v1;
      v2 += v3;
      v1 = Long.rotateLeft(v1, 13) ^ v0;
      v3 = Long.rotateLeft(v3, 16) ^ v2;
      v0 = Long.rotateLeft(v0, 32) + v3;
      v2 += v1;
      v1 = Long.rotateLeft(v1, 17) ^ v2;
      v3 = Long.rotateLeft(v3, 21) ^ v0;
      v2 = Long.rotateLeft(v2, 32);
    }
  }
}
