package org.sdbus4j.tools.generate;

import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.tools.CommandFailure;
import org.sdbus4j.tools.introspection.IntrospectionException;

/** A fault in the generator's input or options. The message is one line. */
public final class GeneratorException extends RuntimeException {
  /** The options that can be at fault. The command and a build each have their own word for one. */
  public enum Option {
    PACKAGE,
    INTERFACES,
    STRUCTS,
    FUTURES,
    MONOS,
    OPTIONALS
  }

  private static final long serialVersionUID = 1;

  private final @Nullable String file;
  private final int line;
  private final String problem;
  private final @Nullable Option option;

  GeneratorException(Option option, String problem) {
    this(null, 0, problem, option);
  }

  GeneratorException(@Nullable String file, int line, String problem, @Nullable Option option) {
    super(oneLine(file == null ? problem : file + (line > 0 ? ":" + line : "") + ": " + problem));
    this.file = file;
    this.line = line;
    this.problem = oneLine(problem);
    this.option = option;
  }

  static GeneratorException of(IntrospectionException e) {
    GeneratorException fault = new GeneratorException(e.source(), e.line(), e.problem(), null);
    fault.initCause(e);
    return fault;
  }

  static GeneratorException of(Path input, IOException e) {
    GeneratorException fault =
        new GeneratorException(
            CommandFailure.fileOf(input.toString(), e), 0, CommandFailure.reasonOf(e), null);
    fault.initCause(e);
    return fault;
  }

  /** The file that has the fault, or null if it is in no file. */
  public @Nullable String file() {
    return file;
  }

  /** The line in that file, from 1; or 0. */
  public int line() {
    return line;
  }

  /** The message without the file and line. */
  public String problem() {
    return problem;
  }

  /** The option that is wrong or that can solve the problem, or null. */
  public @Nullable Option option() {
    return option;
  }

  static String oneLine(String text) {
    return text.replaceAll("[\\p{Cc}\\p{Cf}]", "?");
  }
}
