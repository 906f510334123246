package org.sdbus4j.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.sdbus4j.contract.Example.DRIVER;
import static org.sdbus4j.contract.Example.DRIVER_PATH;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.assertErrno;
import static org.sdbus4j.contract.Example.listen;
import static org.sdbus4j.contract.Example.text;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.sdbus4j.Bus;
import org.sdbus4j.Errno;
import org.sdbus4j.MatchRule;
import org.sdbus4j.Message;
import org.sdbus4j.NameFlag;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.Await;
import org.sdbus4j.testkit.BusExtension;
import org.sdbus4j.testkit.NotThroughFilter;

@ExtendWith(BusExtension.class)
class NameTest {
  @Test
  @NotThroughFilter("The list also has the names by which sandboxed peers reach each other")
  void nameIsListedWhileItIsOwned(Bus bus, Bus observer) {
    assertThat(observer.nameOwner(NAME)).isEmpty();
    assertThat(bus.requestName(NAME)).isTrue();
    assertThat(observer.nameOwner(NAME)).contains(bus.uniqueName());
    assertThat(observer.listNames())
        .containsExactlyInAnyOrder(DRIVER, NAME, bus.uniqueName(), observer.uniqueName());
    bus.releaseName(NAME);
    assertThat(observer.nameOwner(NAME)).isEmpty();
    assertThat(observer.listNames()).doesNotContain(NAME);
  }

  @Test
  void connectionsToOneBusSeeOneId(Bus bus, Bus other) {
    assertThat(bus.id()).matches("[0-9a-f]{32}").isEqualTo(other.id());
  }

  @Test
  void refusalsHaveTheErrnosOfSdBus(Bus owner, Bus rival) {
    assertErrno(Errno.ESRCH, () -> owner.releaseName(NAME));
    owner.requestName(NAME);
    assertErrno(Errno.EALREADY, () -> owner.requestName(NAME));
    assertErrno(Errno.EEXIST, () -> rival.requestName(NAME));
    assertErrno(Errno.EEXIST, () -> rival.requestName(NAME, NameFlag.REPLACE_EXISTING));
    assertErrno(Errno.EADDRINUSE, () -> rival.releaseName(NAME));
    assertThat(rival.listQueuedOwners(NAME)).containsExactly(owner.uniqueName());
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "undotted", "org..example", "org.1st", ":1.1", DRIVER})
  void nameThatCannotBeOwnedIsEinval(String name, Bus bus) {
    assertErrno(Errno.EINVAL, () -> bus.requestName(name));
    assertErrno(Errno.EINVAL, () -> bus.releaseName(name));
  }

  @Test
  void queuedRequestsInheritTheNameInOrder(Bus first, Bus second, Bus quitter, Bus last) {
    BlockingQueue<Message> acquired =
        listen(last, MatchRule.parse("member='NameAcquired'").withSender(DRIVER).withArg(0, NAME));
    assertThat(first.requestName(NAME, NameFlag.QUEUE)).isTrue();
    for (Bus waiting : List.of(second, quitter, last)) {
      assertThat(waiting.requestName(NAME, NameFlag.QUEUE)).isFalse();
    }
    quitter.releaseName(NAME);
    assertThat(last.listQueuedOwners(NAME))
        .containsExactly(first.uniqueName(), second.uniqueName(), last.uniqueName());

    first.releaseName(NAME);
    assertThat(last.nameOwner(NAME)).contains(second.uniqueName());
    second.close();
    assertThat(text(Await.next(acquired))).isEqualTo(NAME);
    assertThat(first.nameOwner(NAME)).contains(last.uniqueName());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void replacedOwnerIsToldAndStaysInLineOnlyIfItQueues(boolean queues, Bus old, Bus heir) {
    BlockingQueue<Message> lost = listen(old, MatchRule.parse("member='NameLost'"));
    if (queues) {
      old.requestName(NAME, NameFlag.ALLOW_REPLACEMENT, NameFlag.QUEUE);
    } else {
      old.requestName(NAME, NameFlag.ALLOW_REPLACEMENT);
    }
    assertErrno(Errno.EEXIST, () -> heir.requestName(NAME));
    assertThat(heir.requestName(NAME, NameFlag.REPLACE_EXISTING)).isTrue();
    assertThat(text(Await.next(lost))).isEqualTo(NAME);
    heir.releaseName(NAME);
    assertThat(heir.nameOwner(NAME).equals(Optional.of(old.uniqueName()))).isEqualTo(queues);
  }

  @Test
  void everyChangeOfOwnerIsAnnounced(Bus bus, Bus observer) {
    BlockingQueue<Message> changes =
        listen(
            observer,
            MatchRule.signal(DRIVER, DRIVER_PATH, DRIVER, "NameOwnerChanged").withArg(0, NAME));
    String owner = bus.uniqueName();
    bus.requestName(NAME);
    bus.close();
    assertThat(Await.next(changes).body()).isEqualTo(Variant.of("(sss)", NAME, "", owner));
    assertThat(Await.next(changes).body()).isEqualTo(Variant.of("(sss)", NAME, owner, ""));
  }
}
