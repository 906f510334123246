package org.sdbus4j.linux.internal;

import com.kenai.jffi.CallContext;
import com.kenai.jffi.CallingConvention;
import com.kenai.jffi.Function;
import com.kenai.jffi.Invoker;
import com.kenai.jffi.LastError;
import com.kenai.jffi.Library;
import com.kenai.jffi.Type;
import org.jspecify.annotations.Nullable;

/**
 * A function of the C library, which is looked up at its first call. A later call allocates
 * nothing. Initialising this class loads native code, or throws a LinkageError.
 *
 * <p>A signature has a letter for each parameter, a colon, and a letter for the result. {@code w}
 * is a word: an int, a long, a size or a pointer. {@code q} has 64 bits on every processor, and so
 * takes a pair of registers on some. A result of type int must be cast, since its upper half is
 * undefined. A final {@code !} keeps the errno, which costs a little.
 */
final class NativeFunction {
  private static final LastError ERRNO = JffiStub.load();
  private static final Invoker INVOKER = Invoker.getInstance();

  private final String signature;
  private final String[] names;

  /** Threads may race to set it: its fields are final, and any of the results will do. */
  private @Nullable Function linked;

  /** Describes the function that has the first of these names that the C library knows. */
  NativeFunction(String signature, String... names) {
    this.signature = signature;
    this.names = names;
  }

  /** The errno of this thread's last call that keeps it. */
  static int errno() {
    return ERRNO.get();
  }

  boolean exists() {
    return linked != null || address() != 0;
  }

  long call() {
    Function function = function();
    return INVOKER.invokeN0(function.getCallContext(), function.getFunctionAddress());
  }

  long call(long a) {
    Function function = function();
    return INVOKER.invokeN1(function.getCallContext(), function.getFunctionAddress(), a);
  }

  long call(long a, long b) {
    Function function = function();
    return INVOKER.invokeN2(function.getCallContext(), function.getFunctionAddress(), a, b);
  }

  long call(long a, long b, long c) {
    Function function = function();
    return INVOKER.invokeN3(function.getCallContext(), function.getFunctionAddress(), a, b, c);
  }

  long call(long a, long b, long c, long d) {
    Function function = function();
    return INVOKER.invokeN4(function.getCallContext(), function.getFunctionAddress(), a, b, c, d);
  }

  long call(long a, long b, long c, long d, long e) {
    Function function = function();
    return INVOKER.invokeN5(
        function.getCallContext(), function.getFunctionAddress(), a, b, c, d, e);
  }

  long call(long a, long b, long c, long d, long e, long f) {
    Function function = function();
    return INVOKER.invokeN6(
        function.getCallContext(), function.getFunctionAddress(), a, b, c, d, e, f);
  }

  /** Looks the function up now, for one whose first call may come when the heap is full. */
  NativeFunction linkedNow() {
    link();
    return this;
  }

  private Function function() {
    Function function = linked;
    return function != null ? function : link();
  }

  private Function link() {
    long address = address();
    if (address == 0) {
      throw new UnsatisfiedLinkError("the C library has no function " + String.join(" or ", names));
    }
    Type[] parameters = new Type[signature.indexOf(':')];
    for (int i = 0; i < parameters.length; i++) {
      parameters[i] = type(i);
    }
    Type result = type(parameters.length + 1);
    boolean keepsErrno = signature.endsWith("!");
    Function function =
        new Function(
            address, new CallContext(result, parameters, CallingConvention.DEFAULT, keepsErrno));
    linked = function;
    return function;
  }

  private Type type(int position) {
    return signature.charAt(position) == 'q' ? Type.SINT64 : Type.SLONG;
  }

  private long address() {
    for (String name : names) {
      // The JVM has loaded the C library already, whatever its file is called.
      long address = Library.getDefault().getSymbolAddress(name);
      if (address != 0) {
        return address;
      }
    }
    return 0;
  }
}
