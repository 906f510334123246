package org.sdbus4j.tools;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;

/** Keeps arguments whole where the locale's encoding cannot hold them, as in the C locale. */
final class ProcessArguments {
  private static final char UNDECODED = 0xfffd;

  private ProcessArguments() {}

  /** This process's arguments, with those that the JVM could not decode read again as UTF-8. */
  static String[] recover(String[] decoded) {
    if (String.join("", decoded).indexOf(UNDECODED) < 0) {
      return decoded;
    }
    String[] raw;
    try {
      raw = Files.readString(Path.of("/proc/self/cmdline"), ISO_8859_1).split("\0", -1);
    } catch (IOException e) {
      throw new CommandFailure(
          "An argument is not in the locale's encoding. Set LC_ALL=C.UTF-8.", e);
    }
    String[] recovered = decoded.clone();
    int first = raw.length - 1 - decoded.length;
    for (int i = 0; first > 0 && i < decoded.length; i++) {
      if (decoded[i].indexOf(UNDECODED) >= 0) {
        recovered[i] = strictUtf8(raw[first + i].getBytes(ISO_8859_1), "Argument " + (i + 1));
      }
    }
    return recovered;
  }

  /** Fails if the JVM would turn part of a child's command line into question marks. */
  static void requirePassable(List<String> command) {
    Charset locale = Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));
    for (String argument : command) {
      if (!locale.newEncoder().canEncode(argument)) {
        throw new CommandFailure(
            "Java cannot pass on '" + argument + "' in this locale. Set LC_ALL=C.UTF-8.");
      }
    }
  }

  /** The file that an argument names. */
  static Path path(String argument) {
    try {
      return Path.of(argument);
    } catch (InvalidPathException e) {
      throw new CommandFailure(
          "Java cannot open '" + argument + "' in this locale. Set LC_ALL=C.UTF-8.", e);
    }
  }

  private static String strictUtf8(byte[] bytes, String what) {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw new CommandFailure(what + " is not UTF-8 text.", e);
    }
  }
}
