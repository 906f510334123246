package org.sdbus4j.gvariant.internal;

import java.nio.ByteBuffer;
import java.util.List;
import org.sdbus4j.gvariant.ObjectPath;
import org.sdbus4j.gvariant.Signature;
import org.sdbus4j.gvariant.Type;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.gvariant.Variant;

/** A reader that notes which descriptors end up inside the variants that are read from it. */
public final class ReachReader implements ValueReader {
  private final ValueReader source;

  private ReachReader(ValueReader source) {
    this.source = source;
  }

  /** The reader itself, if it has no descriptors. */
  public static ValueReader over(ValueReader source) {
    return source.descriptors().isEmpty() ? source : new ReachReader(source);
  }

  @Override
  public int readHandle() {
    int handle = source.readHandle();
    if (handle >= 0 && handle < descriptors().size()) {
      Descriptor.of(descriptors().get(handle)).enclose();
    }
    return handle;
  }

  @Override
  public Variant readVariant() {
    enterVariant();
    Variant value = Variant.read(this); // Copies it, and so reads each of its handles.
    exitContainer();
    return value;
  }

  @Override
  public boolean hasNext() {
    return source.hasNext();
  }

  @Override
  public Type nextType() {
    return source.nextType();
  }

  @Override
  public boolean readBoolean() {
    return source.readBoolean();
  }

  @Override
  public byte readByte() {
    return source.readByte();
  }

  @Override
  public short readShort() {
    return source.readShort();
  }

  @Override
  public int readUnsignedShort() {
    return source.readUnsignedShort();
  }

  @Override
  public int readInt() {
    return source.readInt();
  }

  @Override
  public long readUnsignedInt() {
    return source.readUnsignedInt();
  }

  @Override
  public long readLong() {
    return source.readLong();
  }

  @Override
  public long readUnsignedLong() {
    return source.readUnsignedLong();
  }

  @Override
  public double readDouble() {
    return source.readDouble();
  }

  @Override
  public String readString() {
    return source.readString();
  }

  @Override
  public ObjectPath readObjectPath() {
    return source.readObjectPath();
  }

  @Override
  public Signature readSignature() {
    return source.readSignature();
  }

  @Override
  public UnixFd readUnixFd() {
    return source.readUnixFd();
  }

  @Override
  public List<UnixFd> descriptors() {
    return source.descriptors();
  }

  @Override
  public byte[] readBytes() {
    return source.readBytes();
  }

  @Override
  public ByteBuffer readFixedArray() {
    return source.readFixedArray();
  }

  @Override
  public void enterArray() {
    source.enterArray();
  }

  @Override
  public void enterMaybe() {
    source.enterMaybe();
  }

  @Override
  public void enterTuple() {
    source.enterTuple();
  }

  @Override
  public void enterEntry() {
    source.enterEntry();
  }

  @Override
  public Type enterVariant() {
    return source.enterVariant();
  }

  @Override
  public void exitContainer() {
    source.exitContainer();
  }

  @Override
  public void skip() {
    source.skip();
  }
}
