package org.sdbus4j.tools.busctl;

import java.math.BigInteger;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.Message;
import org.sdbus4j.internal.support.Headers;
import picocli.CommandLine.Command;

/** Prints the bus's traffic. */
@Command(
    name = "monitor",
    description = "Print the messages on the bus.",
    footer = {
      "  sdbus4j --user monitor org.example.App",
      "  sdbus4j monitor --json=short --match \"type='signal',member='Changed'\""
    })
public final class Monitor extends TrafficVerb {
  @Override
  public Integer call() throws InterruptedException {
    DateTimeFormatter clock =
        DateTimeFormatter.ofPattern("EEE uuuu-MM-dd HH:mm:ss.SSSSSS 'UTC'", Locale.US)
            .withZone(ZoneOffset.UTC);
    return follow(
        () -> {},
        message ->
            streams()
                .print(wantsJson() ? json(message) : text(message, clock.format(Instant.now()))));
  }

  private static String text(Message message, String time) {
    StringBuilder text = new StringBuilder("‣ Type=" + type(message));
    text.append("  Endian=l  Flags=").append(Headers.of(message).flags());
    text.append("  Version=1 Cookie=").append(Long.toUnsignedString(message.cookie()));
    if (message.replyCookie() != 0) {
      field(text, "ReplyCookie", Long.toUnsignedString(message.replyCookie()));
    }
    text.append("  Timestamp=\"").append(time).append("\"\n");
    field(text, "Sender", message.sender());
    field(text, "Destination", message.destination());
    field(text, "Path", message.path());
    field(text, "Interface", message.interfaceName());
    field(text, "Member", message.member());
    text.append('\n');
    if (message.errorName() != null) {
      String reason = message.signature().startsWith("s") ? message.reader().readString() : "n/a";
      field(text, "ErrorName", message.errorName());
      text.append("  ErrorMessage=\"").append(reason).append("\"\n");
    }
    String sender = message.sender();
    if (sender != null && sender.startsWith(":")) {
      text.append("  UniqueName=").append(sender).append('\n');
    }
    return text.append(ValueText.verbose(message, "  ")).toString();
  }

  private static void field(StringBuilder text, String name, @Nullable String value) {
    if (value != null) {
      text.append("  ").append(name).append('=').append(value);
    }
  }

  private String json(Message message) {
    JsonText json = newJson();
    json.open('{');
    json.member("type", type(message));
    json.member("endian", "l");
    json.member("flags", Headers.of(message).flags());
    json.member("version", 1);
    json.member("cookie", new BigInteger(Long.toUnsignedString(message.cookie())));
    if (message.replyCookie() != 0) {
      json.member("reply_cookie", new BigInteger(Long.toUnsignedString(message.replyCookie())));
    }
    json.member("timestamp-realtime", ChronoUnit.MICROS.between(Instant.EPOCH, Instant.now()));
    member(json, "sender", message.sender());
    member(json, "destination", message.destination());
    member(json, "path", message.path());
    member(json, "interface", message.interfaceName());
    member(json, "member", message.member());
    member(json, "error_name", message.errorName());
    json.name("payload");
    json.arguments(message);
    json.close('}');
    return json.finish();
  }

  private static void member(JsonText json, String name, @Nullable String value) {
    if (value != null) {
      json.member(name, value);
    }
  }

  private static String type(Message message) {
    return message.type().name().toLowerCase(Locale.ROOT);
  }
}
