package org.sdbus4j.tools;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystemLoopException;
import java.nio.file.NoSuchFileException;
import org.jspecify.annotations.Nullable;

/** Ends the command with exit code 1 and its message as one line on the standard error. */
public final class CommandFailure extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** Makes a failure whose message names the cause and the way out. */
  public CommandFailure(String message) {
    super(message);
  }

  /** Makes a failure, with what led to it. */
  public CommandFailure(String message, @Nullable Throwable cause) {
    super(message, cause);
  }

  /**
   * A failure that names a file and the reason; {@code file} serves if the exception names none.
   */
  public static CommandFailure ofFile(String file, IOException e) {
    return new CommandFailure(fileOf(file, e) + ": " + reasonOf(e), e);
  }

  /** The file that an exception names, or else the given one. */
  public static String fileOf(String file, IOException e) {
    return e instanceof FileSystemException failure ? String.valueOf(failure.getFile()) : file;
  }

  /** What went wrong with a file, without its name. */
  public static String reasonOf(IOException e) {
    if (!(e instanceof FileSystemException failure)) {
      return String.valueOf(e.getMessage());
    }
    // These have no reason but their class.
    String reason = failure.getReason();
    if (e instanceof NoSuchFileException) {
      reason = "No such file or directory";
    } else if (e instanceof AccessDeniedException) {
      reason = "Permission denied";
    } else if (e instanceof FileAlreadyExistsException) {
      reason = "A file is in the way";
    } else if (e instanceof FileSystemLoopException) {
      reason = "This link leads back to a folder above it";
    }
    return String.valueOf(reason);
  }
}
