package org.sdbus4j.benchmarks.jmh;

import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.sdbus4j.benchmarks.workers.Values;

/** Java objects to GVariant bytes, and back. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
public class CodecBenchmark {
  private final Values values = new Values();

  @Benchmark
  public Object encodeDict() {
    return values.encodeDict();
  }

  @Benchmark
  public Object decodeDict() {
    return values.decodeDict();
  }

  @Benchmark
  public Object encodeTree() {
    return values.encodeTree();
  }

  @Benchmark
  public Object decodeTree() {
    return values.decodeTree();
  }
}
