import org.sdbus4j.linux.internal.Abi;

/** Prints a C program that compiles only where one row of the ABI table is right. */
class AbiAssertions {
  private static final String HEADERS =
      "errno fcntl limits poll stddef time unistd sys/epoll sys/eventfd sys/ioctl"
          + " sys/mman netinet/in netinet/tcp sys/socket sys/stat sys/syscall sys/uio sys/un";

  /** Takes the name of a row. Without one, it prints the names of all. */
  public static void main(String[] args) {
    if (args.length == 0) {
      for (Abi abi : Abi.values()) {
        System.out.println(abi);
      }
      return;
    }
    System.out.println("#define _GNU_SOURCE\n#undef _TIME_BITS\n#undef _FILE_OFFSET_BITS");
    for (String header : HEADERS.split(" ")) {
      System.out.println("#include <" + header + ".h>");
    }
    Abi.valueOf(args[0])
        .facts()
        .forEach(
            (expression, value) ->
                System.out.printf(
                    "_Static_assert((%s) == %s, \"the table has %2$s for %1$s\");%n",
                    expression, value));
  }
}
