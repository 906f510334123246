package org.sdbus4j.fault;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.testkit.Command;

class SystemdErrorsTest {
  /** Prints each name that the installed libsystemd spells out, with the errno that it gives. */
  private static final String ASK_LIBSYSTEMD =
      """
      import ctypes, re
      library = ctypes.CDLL("libsystemd.so.0")
      file = next(line.split()[-1] for line in open("/proc/self/maps") if "libsystemd" in line)
      for name in set(re.findall(rb"(org[.]freedesktop(?:[.][A-Za-z]\\w*)+)\\0", open(file, "rb").read())):
          error = (ctypes.c_char_p * 3)(name, None, None)
          print(name.decode(), library.sd_bus_error_get_errno(error))
      """;

  @Test
  void everyNameThatLibsystemdKnowsHasItsErrno() {
    Map<String, Integer> theirs = new TreeMap<>();
    Map<String, Integer> ours = new TreeMap<>();
    for (String line : Command.of("python3", "-c", ASK_LIBSYSTEMD).output().lines().toList()) {
      String[] words = line.split(" ", -1);
      theirs.put(words[0], Integer.valueOf(words[1]));
      ours.put(words[0], new BusException(words[0], "").errno());
    }
    assertThat(theirs)
        .hasSizeGreaterThan(150)
        .containsEntry("org.freedesktop.systemd1.NoSuchUnit", Errno.ENOENT);
    assertThat(ours).containsExactlyEntriesOf(theirs);
  }

  @Test
  void namesThatOnlyLookAlikeAreEio() {
    for (String name :
        new String[] {
          "org.freedesktop.NoSuchUnit",
          "org.freedesktop.login1.NoSuchUnit",
          "org.example.systemd1.NoSuchUnit"
        }) {
      assertThat(new BusException(name, "").errno()).as(name).isEqualTo(Errno.EIO);
    }
  }
}
