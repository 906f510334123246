package org.sdbus4j.dbus1.internal.sasl;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KeyringTest {
  @TempDir private Path home;
  private Path folder;

  @BeforeEach
  void makeKeyring() throws IOException {
    folder = Files.createDirectory(home.resolve("keys"));
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
    Files.writeString(folder.resolve("general"), "6 0 aa\n7 0 bb\n");
    Files.writeString(home.resolve("outside"), "7 0 cc\n");
  }

  @Test
  void fileSystemWithoutModesIsRead() throws IOException {
    try (var zip = FileSystems.newFileSystem(home.resolve("home.zip"), Map.of("create", true))) {
      Path keys = Files.createDirectory(zip.getPath("keys"));
      Files.writeString(keys.resolve("general"), "7 0 bb\n");
      assertThat(new Keyring(keys).answer("general 7 ff")).matches("[0-9a-f]{32} [0-9a-f]{40}");
    }
  }

  @Test
  void answerProvesTheRightCookieWithAFreshChallenge() throws NoSuchAlgorithmException {
    String[] answer = new Keyring(folder).answer("general 7 ff").split(" ", -1);
    byte[] digest =
        MessageDigest.getInstance("SHA-1").digest(("ff:" + answer[0] + ":bb").getBytes(US_ASCII));
    assertThat(answer[1]).isEqualTo(HexFormat.of().formatHex(digest));
    assertThat(new Keyring(folder).answer("general 7 ff")).doesNotStartWith(answer[0]);
    assertThatThrownBy(() -> new Keyring(folder).answer("general 8 ff"))
        .hasMessageContaining("no cookie 8");
  }

  @Test
  void contextCannotLeaveTheFolder() throws IOException {
    for (String context : List.of("../outside", home + "/outside", "..", "", "a\0b")) {
      assertThatThrownBy(() -> new Keyring(folder).answer(context + " 7 ff"))
          .hasMessageContaining("names no keyring");
    }
    Files.createSymbolicLink(folder.resolve("link"), home.resolve("outside"));
    assertThatThrownBy(() -> new Keyring(folder).answer("link 7 ff"))
        .hasMessageContaining("not a plain file");
  }

  @Test
  void folderThatOthersCanEnterIsRefused() throws IOException {
    Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx--x---"));
    assertThatThrownBy(() -> new Keyring(folder).answer("general 7 ff"))
        .hasMessageContaining("chmod 700");
  }
}
