package org.sdbus4j.fault;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.sdbus4j.fault.Steps.INTERFACE;
import static org.sdbus4j.fault.Steps.PATH;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Writes the bytes of a little-endian message, valid or not, without the library's encoder. */
final class Frame {
  static final int BODY_LENGTH = 4;
  static final int SERIAL = 8;
  static final int FIELDS_LENGTH = 12;
  static final int PREFIX = 16;

  private final ByteBuffer header = littleEndian(new byte[1024]);

  private Frame(int type) {
    header.put(new byte[] {'l', (byte) type, 0, 1}).putInt(0).putInt(1).putInt(0);
  }

  static Frame call() {
    return new Frame(1).text(1, 'o', PATH).text(2, 's', INTERFACE).text(3, 's', "Echo");
  }

  static Frame replyTo(int serial) {
    return new Frame(2).number(5, serial);
  }

  static Frame signal() {
    return new Frame(4).text(1, 'o', PATH).text(2, 's', INTERFACE).text(3, 's', "Tick");
  }

  static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  Frame from(String sender) {
    return text(7, 's', sender);
  }

  Frame to(String destination) {
    return text(6, 's', destination);
  }

  Frame descriptors(int count) {
    return number(9, count);
  }

  /** The whole message, with one {@code i}. */
  byte[] of(int number) {
    return of("i", littleEndian(new byte[4]).putInt(number).array());
  }

  /** The whole message, with an {@code ay} of zeros. */
  byte[] ofZeros(int count) {
    return of("ay", littleEndian(new byte[4 + count]).putInt(count).array());
  }

  byte[] of(String signature, byte[] body) {
    field(8, 'g').put((byte) signature.length()).put((signature + "\0").getBytes(US_ASCII));
    header.putInt(BODY_LENGTH, body.length).putInt(FIELDS_LENGTH, header.position() - PREFIX);
    int start = aligned(header.position());
    return ByteBuffer.allocate(start + body.length)
        .put(header.position(0).limit(start))
        .put(body)
        .array();
  }

  static int aligned(int position) {
    return (position + 7) & -8;
  }

  private Frame text(int code, char type, String value) {
    field(code, type).putInt(value.length()).put((value + "\0").getBytes(US_ASCII));
    return this;
  }

  private Frame number(int code, int value) {
    field(code, 'u').putInt(value);
    return this;
  }

  private ByteBuffer field(int code, char type) {
    return header
        .position(aligned(header.position()))
        .put(new byte[] {(byte) code, 1, (byte) type, 0});
  }
}
