package org.sdbus4j.internal.match;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.sdbus4j.gvariant.ValueReader;
import org.sdbus4j.internal.message.BusMessage;

/** A message as the index sees it. Its arguments are read once, and only as far as rules ask. */
public final class MatchSubject {
  final BusMessage message;
  private final @Nullable NameOwners owners;
  private final Collection<String> senderNames;
  private final @Nullable String self;
  private boolean direct;
  private @Nullable ValueReader reader;
  private @Nullable List<@Nullable String> arguments;

  public MatchSubject(BusMessage message, NameOwners owners, @Nullable String self) {
    this.message = message;
    this.owners = owners;
    this.senderNames = List.of();
    this.self = self;
  }

  /** For a message that has brought its sender's names along. */
  public MatchSubject(BusMessage message, Collection<String> senderNames) {
    this.message = message;
    this.owners = null;
    this.senderNames = senderNames;
    this.self = null;
  }

  /** Says whether the message has come over a direct connection. */
  MatchSubject direct(boolean isDirect) {
    direct = isDirect;
    return this;
  }

  /** Whether the sender answers to any name, as a direct peer does: no bus says who it is. */
  boolean hasEveryName() {
    return direct && message.sender() == null;
  }

  /** The well-known names of the sender that some rule asks for. */
  Collection<String> senderAliases() {
    return owners == null ? senderNames : owners.namesOf(message.sender());
  }

  /** Our unique name, if the message reached us through a well-known one. */
  @Nullable String destinationAlias() {
    String destination = message.destination();
    return destination == null || message.isOverheard() || destination.equals(self) ? null : self;
  }

  /** An argument if it is a string, or else an object path where those are wanted. */
  @Nullable String argument(int index, boolean pathsToo) {
    var type = message.packet().body().type();
    char code = index < type.members().size() ? type.members().get(index).code() : 0;
    if (code != 's' && !(pathsToo && code == 'o')) {
      return null;
    }
    if (reader == null || arguments == null) {
      reader = message.reader();
      arguments = new ArrayList<>();
    }
    while (arguments.size() <= index) {
      switch (reader.nextType().code()) {
        case 's' -> arguments.add(reader.readString());
        case 'o' -> arguments.add(reader.readObjectPath().toString());
        default -> {
          reader.skip();
          arguments.add(null);
        }
      }
    }
    return arguments.get(index);
  }
}
