package org.sdbus4j.internal.object;

import org.jspecify.annotations.Nullable;
import org.sdbus4j.Guard;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.internal.support.ValueArguments;
import org.sdbus4j.internal.typed.BodyCodec;
import org.sdbus4j.internal.typed.ForeignType;
import org.sdbus4j.internal.typed.Operation;

/** Serves one call of a typed method: guard, arguments, the user's code, reply. */
final class TypedMethods {
  private TypedMethods() {}

  static void serve(ServedCall call, Binding binding, Operation.Call method) {
    Operation.Site site = method.site();
    if (binding.needsCheck(call)) {
      // First, so that nobody is asked for a password on behalf of a call that cannot run.
      call.requireSignature(binding.members.signatures(site.member()));
      binding.check(call, Guard.Action.CALL, site.member(), now -> serve(call, now, method));
      return;
    }
    binding.require(call, Guard.Action.CALL, site.member());
    call.requireSignature(binding.members.signatures(site.member()));
    binding.execute(call, () -> invokeInScope(call, binding, method));
  }

  @SuppressWarnings("try") // The scope works through the thread.
  private static void invokeInScope(ServedCall call, Binding binding, Operation.Call method) {
    try (ForeignType.Scope unused = binding.scope(call)) {
      invoke(call, binding, method);
    }
  }

  private static void invoke(ServedCall call, Binding binding, Operation.Call method) {
    Operation.Site site = method.site();
    boolean later = site.delivery() != Operation.Delivery.BLOCKING;
    if (later) {
      call.requireRoom();
    }
    Object[] arguments =
        (Object[]) call.decode("", () -> method.in().read(call.message().reader()));
    if (later) {
      // A future's descriptors have to be closed even if they come too late.
      boolean needed =
          site.delivery() == Operation.Delivery.FUTURE && method.out().givesDescriptors();
      call.when(
          ServedInterface.invokeLater(needed ? null : call, site, binding.target, arguments),
          result -> reply(call, method, result));
      return;
    }
    try {
      reply(call, method, ServedInterface.invoke(site, binding.target, arguments));
    } catch (Throwable e) {
      call.failWith(ServedInterface.failure(site, e));
    }
  }

  private static void reply(ServedCall call, Operation.Call method, @Nullable Object result) {
    if (call.isAnswered()) {
      return; // The method has answered through its context.
    }
    BodyCodec out = method.out();
    try {
      if (!out.givesDescriptors()) {
        call.reply(out.arguments(result));
        return;
      }
      // The method has no later chance to close what it returns, so that is done here.
      Variant tuple = ValueArguments.tuple(out.type(), writer -> out.write(writer, result));
      try {
        call.reply(tuple);
      } finally {
        tuple.descriptors().forEach(UnixFd::close);
      }
    } catch (ValueException e) {
      throw new IllegalStateException(method.site() + " gave a result that cannot be sent", e);
    }
  }
}
