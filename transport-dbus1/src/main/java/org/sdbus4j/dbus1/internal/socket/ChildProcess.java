package org.sdbus4j.dbus1.internal.socket;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.sdbus4j.BusException;
import org.sdbus4j.Errno;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.internal.support.Threads;

/**
 * A stream over the standard input and output of a child process, which ends with it.
 *
 * <p>The end of the stream is an error that gives the exit code and the last error output.
 */
final class ChildProcess extends PipedStream {
  private static final int KEPT_ERROR_BYTES = 2048;
  private static final long GRACE_MILLIS = 1000;

  private final String program;
  private final Process process;
  private final CountDownLatch errorsEnded = new CountDownLatch(1);
  private volatile byte[] errors = {};

  private ChildProcess(List<String> command, Pipes pipes) throws IOException {
    super(pipes);
    this.program = command.get(0);
    try {
      this.process = new ProcessBuilder(command).start();
    } catch (IOException e) {
      super.close();
      boolean present = program.contains("/") && Files.exists(Path.of(program));
      throw new BusException(
          present ? Errno.EACCES : Errno.ENOENT, String.valueOf(e.getMessage()), e);
    }
  }

  static ByteStream connect(List<String> command) throws IOException {
    Pipes pipes = Pipes.open();
    ChildProcess child;
    try {
      child = new ChildProcess(command, pipes);
    } catch (IOException | RuntimeException e) {
      pipes.close();
      throw e;
    }
    child.inBackground(child::copyErrors);
    child.inBackground(child::copyInput);
    child.inBackground(child::copyOutput);
    return child;
  }

  @Override
  public String whyNoDescriptors() {
    return "it runs through the pipes of " + program;
  }

  @Override
  public String remarks() {
    String text = new String(errors, UTF_8).strip();
    return text.isEmpty() ? "" : ". Its error output: " + text;
  }

  @Override
  public int read(byte[] target, int offset, int length, Collection<UnixFd> descriptors)
      throws IOException {
    int count = super.read(target, offset, length, descriptors);
    if (count < 0) {
      String end =
          process.isAlive() ? " closed its output" : " exited with code " + process.exitValue();
      throw new EOFException(program + end + remarks());
    }
    return count;
  }

  @Override
  public void close() {
    super.close();
    if (process.isAlive()) {
      List<ProcessHandle> family = new ArrayList<>(process.descendants().toList());
      family.add(process.toHandle());
      family.forEach(ProcessHandle::destroy);
      inBackground(
          () -> {
            awaitExit();
            family.forEach(ProcessHandle::destroyForcibly);
          });
    }
  }

  private void copyInput() {
    try (InputStream input = Channels.newInputStream(toPeer.source())) {
      try (OutputStream child = process.getOutputStream()) {
        byte[] buffer = new byte[64 * 1024];
        for (int count = input.read(buffer); count >= 0; count = input.read(buffer)) {
          child.write(buffer, 0, count);
          child.flush();
        }
      } catch (IOException gone) {
        // The reader is about to report the exit, which says more than a writer's broken pipe
        // would.
        input.transferTo(OutputStream.nullOutputStream());
      }
    } catch (IOException e) {
      // The connection has ended.
    }
  }

  private void copyOutput() {
    try (InputStream child = process.getInputStream();
        OutputStream output = Channels.newOutputStream(fromPeer.sink())) {
      child.transferTo(output);
      awaitExit();
    } catch (IOException closed) {
      // The connection has ended, and nobody wants the rest.
    }
  }

  private void copyErrors() {
    try (InputStream child = process.getErrorStream()) {
      ByteArrayOutputStream kept = new ByteArrayOutputStream();
      byte[] buffer = new byte[KEPT_ERROR_BYTES];
      for (int count = child.read(buffer); count >= 0; count = child.read(buffer)) {
        byte[] earlier = errors;
        int room = Math.min(earlier.length, KEPT_ERROR_BYTES - count);
        kept.reset();
        kept.write(earlier, earlier.length - room, room);
        kept.write(buffer, 0, count);
        errors = kept.toByteArray();
      }
    } catch (IOException closed) {
      // What came so far is all there is to report.
    } finally {
      errorsEnded.countDown();
    }
  }

  /** Gives the child a moment to exit, and its last words a moment to arrive. */
  private void awaitExit() {
    try {
      if (process.waitFor(GRACE_MILLIS, TimeUnit.MILLISECONDS)) {
        var unused = errorsEnded.await(GRACE_MILLIS, TimeUnit.MILLISECONDS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void inBackground(Runnable work) {
    Threads.daemon("sdbus4j-exec " + program, work).start();
  }
}
