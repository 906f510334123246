package org.sdbus4j.embedded.internal.model;

import java.util.HexFormat;

/** The arguments that many tests' steps share. */
final class Steps {
  static final String EVERYTHING = "cookie:1";

  private Steps() {}

  static String name(String name, String flags) {
    return "flags:[" + flags + "],items:[{type:NAME,str:'" + name + "'}]";
  }

  static String message(long destination, long cookie, String items) {
    return "msg:{dst:" + destination + ",cookie:" + cookie + ",items:[" + items + "]}";
  }

  static String call(long destination, long cookie, long timeoutMillis, String items) {
    return "msg:{dst:"
        + destination
        + ",cookie:"
        + cookie
        + ",flags:[EXPECT_REPLY],timeout_ms:"
        + timeoutMillis
        + ",items:["
        + items
        + "]}";
  }

  static String blockingCall(long destination, long cookie) {
    return "flags:[SYNC_REPLY]," + call(destination, cookie, 60_000, "");
  }

  static String reply(long destination, long replyCookie, String items) {
    return "msg:{dst:"
        + destination
        + ",cookie:900,cookie_reply:"
        + replyCookie
        + ",items:["
        + items
        + "]}";
  }

  static String signal(long destination, long cookie, long filter) {
    return "msg:{dst:"
        + destination
        + ",cookie:"
        + cookie
        + ",flags:[SIGNAL],items:["
        + bits("BLOOM_FILTER", filter)
        + "]}";
  }

  static String bits(String type, long bits) {
    return "{type:" + type + ",hex:'" + HexFormat.of().toHexDigits(Long.reverseBytes(bits)) + "'}";
  }

  static String to(String name) {
    return "{type:DST_NAME,str:'" + name + "'}";
  }

  static String bytes(int count) {
    return "{type:PAYLOAD_VEC,hex:'" + "5a".repeat(count) + "'}";
  }

  static String rule(String name, String who, String access, long id) {
    return "items:[{type:NAME,str:'"
        + name
        + "'},{type:POLICY_ACCESS,who:"
        + who
        + ",access:"
        + access
        + ",id:"
        + id
        + "}]";
  }
}
