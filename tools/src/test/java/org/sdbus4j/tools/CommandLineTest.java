package org.sdbus4j.tools;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.tools.CommandRun.run;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.Command;

/** The verbs that busctl lacks, the help, and bad input. */
class CommandLineTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "frobnicate",
        "call a.B",
        "list --nonsense",
        "list --json=x",
        "list --timeout=soon",
        "list",
        "monitor",
        "monitor --match=nonsense",
        "capture --size=0",
        "call a.B / a.B C a{ 0",
        "call a.B / a.B C v ii 1 2",
        "call a.B / a.B C o x",
        "emit / nodot C",
        "gvariant",
        "gvariant encode",
        "gvariant encode absent",
        "gvariant encode --byte-order=middle",
        "gvariant decode -t u",
        "gvariant decode -t ??",
        "serve --address=nonsense",
      })
  void badInputGetsOneLine(String line) {
    boolean connects = !line.startsWith("gvariant") && !line.startsWith("serve");
    Command.Result result =
        run(
            connects
                ? CommandRun.on("unix:path=" + folder.resolve("absent"), line)
                : line.split(" ", -1));
    assertThat(result.exitCode()).isOne();
    assertThat(result.output()).isEmpty();
    assertThat(result.errors()).hasLineCount(1).doesNotContain("Exception");
  }

  @Test
  void helpHasExamplesAndCompletionIsValidBash() throws IOException {
    assertThat(run("--user", "--help").output()).contains("get-property", "gvariant", "Examples:");
    assertThat(run("call", "-h").output())
        .contains("SERVICE OBJECT INTERFACE METHOD", "--timeout", "Examples:");
    Path script = Files.writeString(folder.resolve("completion"), run("completion").output());
    String press =
        "source \"$0\"; COMP_WORDS=(sdbus4j tree --xml); COMP_CWORD=2; COMP_LINE='sdbus4j tree --xml'; _complete_sdbus4j; echo \"${COMPREPLY[@]}\"";
    assertThat(Command.of("bash", "-c", press, script.toString()).output())
        .isEqualTo("--xml-interface");
  }

  @Test
  void anEmptyStructIsRefusedHoweverLongItsArray() {
    assertThat(
            run(CommandRun.on(
                    "unix:path=" + folder.resolve("absent"), "emit / a.B C a() 4000000000"))
                .errors())
        .contains("no empty struct");
  }

  @Test
  void timesAreReadAsSystemdWritesThem() {
    assertThat(new TimeSpanConverter().convert("1M")).isEqualTo(Duration.ofMinutes(43_830));
    assertThat(new TimeSpanConverter().convert("1.5")).isEqualTo(Duration.ofMillis(1500));
    assertThat(new TimeSpanConverter().convert("1min 30s")).isEqualTo(Duration.ofSeconds(90));
    assertThat(new TimeSpanConverter().convert("infinity")).isGreaterThan(Duration.ofDays(10_000));
  }

  @Test
  void gvariantConvertsInEitherByteOrder() {
    assertThat(piped("(1, 0xa0)", "gvariant", "encode", "-x", "-t", "(uy)").output())
        .isEqualTo("01000000a0000000\n");
    assertThat(piped("-2", "gvariant", "encode", "-x", "--byte-order=big", "-o", "-", "-").output())
        .isEqualTo("fffffffe\n");
    assertThat(
            piped("00 00 00 2a\n", "gvariant", "decode", "-xt", "u", "--byte-order=big").output())
        .isEqualTo("uint32 42\n");
    assertThat(piped("2g", "gvariant", "decode", "-xt", "y").errors()).contains("hexadecimal");
  }

  @Test
  void gvariantGoesThroughFilesAndKeepsTheOutputOfBadInput() {
    String file = folder.resolve("value").toString();
    assertThat(piped("{'é': <0.5>}\n", "gvariant", "encode", "-o", file).exitCode()).isZero();
    assertThat(piped("{'é': ", "gvariant", "encode", "-o", file).exitCode()).isOne();
    assertThat(run("gvariant", "decode", "-t", "a{sv}", file).output()).isEqualTo("{'é': <0.5>}\n");
    assertThat(run("gvariant", "decode", "-t", "u", file + "2").errors()).contains("No such file");
  }

  @Test
  void damagedBytesAreReadOnlyOnRequest() {
    assertThat(piped("2a", "gvariant", "decode", "-xt", "u").errors())
        .contains("offset 0", "--lenient");
    assertThat(piped("2a", "gvariant", "decode", "-xt", "u", "--lenient", "--plain"))
        .isEqualTo(new Command.Result(0, "0\n", ""));
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE"})
  void gvariantTextMayHaveAByteOrderMark(String encoding) throws IOException {
    Path file =
        Files.writeString(folder.resolve("text"), "\uFEFF'é'\r\n", Charset.forName(encoding));
    assertThat(run("gvariant", "encode", "-x", file.toString()).output()).isEqualTo("c3a900\n");
    Files.writeString(file, "\uFEFFc3 a9\r\n00\r\n", Charset.forName(encoding));
    assertThat(run("gvariant", "decode", "-xt", "s", file.toString()).output()).isEqualTo("'é'\n");
  }

  @Test
  void aFaultInGvariantTextHasItsFileAndLine() throws IOException {
    Path file = Files.writeString(folder.resolve("text"), "['a',\n'é']", ISO_8859_1);
    assertThat(run("gvariant", "encode", file.toString()).errors())
        .startsWith(file + ":2: this is not UTF-8");
    assertThat(piped("['éééééé',\n?,\n'b']", "gvariant", "encode").errors())
        .startsWith("(standard input):2: ");
    assertThat(piped("1", "gvariant", "encode", "-o", folder.toString()).errors())
        .isEqualTo(folder + ": Is a directory\n");
  }

  @Test
  void generateReadsTheStandardInput() {
    assertThat(
            piped(
                "<interface name='a.Bell'/>",
                "generate",
                "-p",
                "gen",
                "-o",
                folder.toString(),
                "-"))
        .isEqualTo(new Command.Result(0, "", ""));
    assertThat(folder.resolve("gen/Bell.java")).content().contains("interface Bell");
  }

  @Test
  void serveListensUntilItIsStopped() {
    Path socket = folder.resolve("bus");
    try (CommandRun serve = CommandRun.start("serve", "--address", "unix:path=" + socket)) {
      Await.until("the address is printed", () -> serve.output().endsWith("\n"));
      assertThat(Command.of("busctl", "--address=" + serve.output().strip(), "list").output())
          .contains("org.freedesktop.DBus");
    }
    assertThat(socket).doesNotExist();
  }

  private static Command.Result piped(String input, String... arguments) {
    return new CommandRun(Streams.Sink.PIPE, input.getBytes(UTF_8), arguments).result();
  }
}
