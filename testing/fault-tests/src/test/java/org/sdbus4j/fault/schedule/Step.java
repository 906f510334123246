package org.sdbus4j.fault.schedule;

import java.util.SplittableRandom;
import java.util.function.BiConsumer;

/** What a thread or a callback may do next. Each step notes in the ledger what must follow. */
enum Step {
  CALL(CallSteps::call),
  CALL_THAT_TIMES_OUT(CallSteps::callThatTimesOut),
  CALL_SELF(CallSteps::callSelf),
  ASYNC(CallSteps::async),
  ASYNC_CANCELLED(CallSteps::asyncCancelled),
  ASYNC_THAT_TIMES_OUT(CallSteps::asyncThatTimesOut),
  JOIN(CallSteps::join),
  JOIN_IN_CALLBACK(CallSteps::joinInCallback),
  SEND_AND_FLUSH(CallSteps::sendAndFlush),
  MATCH(ListenSteps::match),
  STREAM(ListenSteps::stream),
  OWNER_STREAM(ListenSteps::ownerStream),
  PROPERTY_STREAM(ListenSteps::propertyStream),
  TRACK_NAME((round, random) -> round.tracks.name(random)),
  TRACK_PEER((round, random) -> round.tracks.peer(random)),
  REF((round, random) -> round.bus.ref().unref()),
  POLL(Round::poll),
  INTERRUPT(Round::interrupt),
  IN_CALLBACK((round, random) -> round.inCallback(random, round::anyStep)),
  WAIT_IN_CALLBACK(WaitSteps::waitInCallback),
  STICK_IN_CALLBACK(WaitSteps::stickInCallback),
  GUARDED_CALL((round, random) -> round.objects.callFromPeer(random)),
  GUARDED_CALL_TO_ITSELF((round, random) -> round.objects.callFromItself(random)),
  GUARDED_CALL_OF_A_LEAVER((round, random) -> round.objects.callAndLeave(random)),
  MIRROR((round, random) -> round.mirrors.step(random));

  @SuppressWarnings("ImmutableEnumChecker") // The actions capture nothing.
  private final BiConsumer<Round, SplittableRandom> action;

  Step(BiConsumer<Round, SplittableRandom> action) {
    this.action = action;
  }

  void take(Round round, SplittableRandom random) {
    action.accept(round, random);
  }
}
