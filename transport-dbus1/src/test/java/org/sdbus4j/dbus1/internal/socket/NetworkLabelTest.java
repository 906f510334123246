package org.sdbus4j.dbus1.internal.socket;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.sdbus4j.Credentials;
import org.sdbus4j.Metadata;
import org.sdbus4j.NetworkLabel;
import org.sdbus4j.testkit.Shared;

/** The parsers of labels, and what is made of them, against recordings of a real kernel. */
class NetworkLabelTest {
  private static final Map<String, NetworkLabel> UNUSUAL =
      Map.ofEntries(
          Map.entry("level 0", new NetworkLabel(16, 0, Set.of())),
          Map.entry("compartment 0", new NetworkLabel(16, 1, Set.of(0))),
          Map.entry("compartment 31", new NetworkLabel(16, 1, Set.of(31))),
          Map.entry("compartments 1, 2, 32 and 63", new NetworkLabel(16, 3, Set.of(1, 2, 32, 63))),
          Map.entry("a trailing zero word", new NetworkLabel(16, 1, Set.of(5))),
          Map.entry("61 words, the most that fit", new NetworkLabel(16, 1, Set.of(0, 1951))),
          Map.entry("the largest DOI", new NetworkLabel(0xffff_ffffL, 1, Set.of())),
          Map.entry("four bytes beyond the compartments", new NetworkLabel(16, 1, Set.of(3))),
          // The kernel dropped these for their domain alone.
          Map.entry("an unknown DOI", new NetworkLabel(17, 1, Set.of())),
          Map.entry("the DOI in little endian", new NetworkLabel(16 << 24, 1, Set.of())),
          Map.entry("Smack's CIPSO DOI", new NetworkLabel(3, 1, Set.of())),
          Map.entry("a DOI that was deleted", new NetworkLabel(0x01020304, 1, Set.of())),
          Map.entry("no DOI is defined", new NetworkLabel(16, 1, Set.of())));

  private static List<JsonObject> vectors(String name) throws IOException {
    return Files.readAllLines(Shared.vectors("netlabel/" + name + ".jsonl")).stream()
        .map(line -> JsonParser.parseString(Shared.unfold(line)).getAsJsonObject())
        .toList();
  }

  private static String text(JsonObject line, String key) {
    return !line.has(key) || line.get(key).isJsonNull() ? "" : line.get(key).getAsString();
  }

  private static byte[] bytes(String hex) {
    return HexFormat.of().parseHex(hex.replace(" ", ""));
  }

  private static String padded(String option) {
    return option + "00".repeat(-(option.length() / 2) & 3);
  }

  /** The headers of a first packet with this CIPSO option or hop-by-hop header. */
  private static byte[] syn(boolean ipv6, String option) {
    String tcp = "00".repeat(20);
    return ipv6
        ? bytes("60000000 0000" + (option.isEmpty() ? "06" : "00") + "00".repeat(33) + option + tcp)
        : bytes(
            Integer.toHexString(0x45 + padded(option).length() / 8)
                + "00".repeat(19)
                + padded(option)
                + tcp);
  }

  @Test
  void cipsoOptionsOfSmackHoldWhatItsTableLists() throws IOException {
    List<JsonObject> lines = vectors("cipso-options");
    assertThat(lines).hasSize(20);
    for (JsonObject line : lines) {
      String option = text(line, "option");
      String[] listing = text(line, "listing").trim().split("/", -1);
      Set<Integer> categories =
          listing.length == 1
              ? Set.of()
              : Stream.of(listing[1].split(",")).map(Integer::valueOf).collect(Collectors.toSet());
      Optional<NetworkLabel> label = NetworkLabel.ofIpOptions(bytes(option));
      assertThat(label)
          .as("%s", line)
          .isEqualTo(NetworkLabel.ofIpOptions(bytes(padded(option))))
          .isEqualTo(
              Optional.of(
                      new NetworkLabel(
                          line.get("doi").getAsLong(), Integer.parseInt(listing[0]), categories))
                  .filter(unused -> !option.isEmpty()));
    }
  }

  @Test
  void calipsoOptionsAreReadOrRefusedAsByTheKernel() throws IOException {
    List<JsonObject> lines = vectors("calipso-options");
    assertThat(lines).hasSize(33);
    for (JsonObject line : lines) {
      String name = text(line, "name");
      byte[] header = bytes(text(line, "header"));
      boolean ambiguous = name.equals("two valid options that differ");
      if (UNUSUAL.containsKey(name) || (text(line, "verdict").equals("delivered") && !ambiguous)) {
        assertThat(NetworkLabel.ofHopByHop(header))
            .as(name)
            .contains(UNUSUAL.getOrDefault(name, new NetworkLabel(16, 1, Set.of())));
      } else {
        assertThatThrownBy(() -> NetworkLabel.ofHopByHop(header), name)
            .isInstanceOf(IllegalArgumentException.class)
            .hasMessageContaining(
                ambiguous
                    ? "more than one"
                    : Stream.of("checksum", "padding", "length")
                        .filter(name::contains)
                        .findFirst()
                        .orElseThrow());
      }
    }
  }

  @Test
  void cipsoMayStandAmongOtherOptionsAndListOrRangeItsCategories() {
    assertThat(NetworkLabel.ofIpOptions(bytes("01 94040000 860e00000010 0208 0007 0001 fffe 00")))
        .contains(new NetworkLabel(16, 7, Set.of(1, 65_534)));
    assertThat(NetworkLabel.ofIpOptions(bytes("861000000010 050a 0007 0009 0008 0001")))
        .contains(new NetworkLabel(16, 7, Set.of(0, 1, 8, 9)));
    assertThat(NetworkLabel.ofIpOptions(bytes("94040000"))).isEmpty();
    assertThat(NetworkLabel.ofHopByHop(bytes("0600 05020000 0100"))).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "86, ends before its length",
    "8601, does not fit",
    "860b00000003010500fa, does not fit",
    "860600000003, needs at least 10",
    "860b00000003010400fa2f, tag has the length 4",
    "860b00000003010501fa2f, padding byte",
    "860b00000003010500fa2f 0001, padding is not zero",
    "860a00000003010400fa 860a00000003010400fa, more than one",
    "860a00000000010400fa, domain of interpretation",
    "860a00000003070400fa, type 7",
    "860b00000003020500fa01, half a category",
    "860e00000003020800fa00020002, ascending",
    "860c00000003020600faffff, A category",
    "860e00000003050800fa00010002, descend",
    "861000000003050a00fa000900080008, overlap",
  })
  void damagedCipsoNamesItsFault(String options, String fault) {
    assertThatThrownBy(() -> NetworkLabel.ofIpOptions(bytes(options)))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining(fault);
  }

  @Test
  void peerHasTheReportedLabelUnlessThatIsTheWebOrTheAmbientOne() throws IOException {
    List<String> refused = new ArrayList<>();
    for (JsonObject line : vectors("tcp-peers")) {
      JsonObject result = line.getAsJsonObject("result");
      String reported = text(result, "peersec_accepted").replace("\0", "");
      if (!reported.isEmpty()) {
        String ambient = line.has("ambient") ? text(line, "ambient") : "_";
        String option = text(result, "syn_option");
        Credentials peer = TcpLabels.of(reported, syn(false, option), ambient);
        peer.securityLabel()
            .ifPresentOrElse(
                label -> assertThat(label).isEqualTo(reported), () -> refused.add(reported));
        assertThat(peer.get(Metadata.NETWORK_LABEL).isEmpty()).isEqualTo(option.isEmpty());
        assertThat(TcpLabels.of(reported, syn(false, option), null).securityLabel().isEmpty())
            .as("with an unknown ambient label, %s", line)
            .isEqualTo(option.isEmpty());
      }
    }
    assertThat(refused).containsExactly("_", "_", "_", "_", "@", "@", "Client", "Net");
  }

  @Test
  void ipv6PeerHasTheLabelOfItsFirstPacket() throws IOException {
    assertThat(vectors("calipso-sockets"))
        .filteredOn(line -> line.has("saved_syn"))
        .map(line -> TcpLabels.of(null, syn(true, text(line, "saved_syn")), "_"))
        .map(peer -> peer.get(Metadata.NETWORK_LABEL))
        .containsOnly(Optional.empty(), Optional.of(new NetworkLabel(16, 3, Set.of(1, 2))));
  }

  @Test
  void onlyAPeerThatIsKnownToUseIpv4HasASecurityLabel() {
    for (byte[] syn : List.of(syn(true, "0601070c00000010010390ad60000000"), new byte[0])) {
      assertThat(TcpLabels.of("?", syn, "_").securityLabel()).isEmpty();
    }
  }

  @Test
  void peerWithADamagedOptionOrASynCookieHasNoNetworkLabel() {
    for (byte[] syn : List.of(syn(false, "860a00000003070400fa"), new byte[0])) {
      assertThat(TcpLabels.of("App", syn, "_").get(Metadata.NETWORK_LABEL)).isEmpty();
      assertThat(TcpLabels.of("App", syn, null).securityLabel()).isEmpty();
    }
  }
}
