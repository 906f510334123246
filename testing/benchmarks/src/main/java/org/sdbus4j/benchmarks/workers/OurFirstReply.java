package org.sdbus4j.benchmarks.workers;

import org.sdbus4j.Bus;

/** The shortest sdbus4j program that gets a reply, and then makes more calls. */
public final class OurFirstReply {
  private OurFirstReply() {}

  /** Takes an address, and whether to pass descriptors. */
  public static void main(String[] args) throws Exception {
    try (Bus bus =
        Bus.builder().address(args[0]).passDescriptors(Boolean.parseBoolean(args[1])).connect()) {
      Bench.Echo remote = bus.proxy(Bench.Echo.class, Bench.NAME, Bench.PATH);
      System.out.println(remote.echo("ready"));
      FirstCalls.serve(remote::echo);
    }
  }
}
