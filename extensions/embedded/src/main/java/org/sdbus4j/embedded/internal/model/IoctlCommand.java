package org.sdbus4j.embedded.internal.model;

import org.sdbus4j.kdbus.internal.abi.Ioctl;
import org.sdbus4j.kdbus.internal.abi.ItemType;
import org.sdbus4j.kdbus.internal.abi.Kdbus;
import org.sdbus4j.kdbus.internal.abi.Struct.Cmd;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdFree;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdHello;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdInfo;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdList;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdMatch;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdRecv;
import org.sdbus4j.kdbus.internal.abi.Struct.CmdSend;

/** The ioctls, each with the form of its struct. */
enum IoctlCommand {
  BUS_MAKE(Ioctl.BUS_MAKE),
  ENDPOINT_MAKE(Ioctl.ENDPOINT_MAKE),
  ENDPOINT_UPDATE(Ioctl.ENDPOINT_UPDATE),
  HELLO(Ioctl.HELLO),
  UPDATE(Ioctl.UPDATE),
  BYEBYE(Ioctl.BYEBYE),
  FREE(Ioctl.FREE),
  CONN_INFO(Ioctl.CONN_INFO),
  BUS_CREATOR_INFO(Ioctl.BUS_CREATOR_INFO),
  LIST(Ioctl.LIST),
  SEND(Ioctl.SEND),
  RECV(Ioctl.RECV),
  NAME_ACQUIRE(Ioctl.NAME_ACQUIRE),
  NAME_RELEASE(Ioctl.NAME_RELEASE),
  MATCH_ADD(Ioctl.MATCH_ADD),
  MATCH_REMOVE(Ioctl.MATCH_REMOVE);

  private static final IoctlCommand[] ALL = values();
  private static final StructRules[] FORMS = new StructRules[ALL.length];

  static {
    for (int i = 0; i < ALL.length; i++) {
      FORMS[i] = ALL[i].describe();
    }
  }

  private final int number;

  IoctlCommand(int number) {
    this.number = number;
  }

  static IoctlCommand of(int number) {
    for (IoctlCommand command : ALL) {
      if (command.number == number) {
        return command;
      }
    }
    throw new CommandException(KdbusErrno.ENOTTY);
  }

  @SuppressWarnings("EnumOrdinal") // The table is this enum's own.
  StructRules form() {
    return FORMS[ordinal()];
  }

  private StructRules describe() {
    long access = Kdbus.MAKE_ACCESS_GROUP | Kdbus.MAKE_ACCESS_WORLD;
    return switch (this) {
      case BUS_MAKE ->
          new StructRules(Cmd.BYTES, access)
              .once(ItemType.MAKE_NAME, ItemType.BLOOM_PARAMETER, ItemType.ATTACH_FLAGS_SEND);
      case ENDPOINT_MAKE -> new StructRules(Cmd.BYTES, access).once(ItemType.MAKE_NAME);
      case ENDPOINT_UPDATE ->
          new StructRules(Cmd.BYTES, 0).many(ItemType.NAME, ItemType.POLICY_ACCESS);
      case HELLO ->
          new StructRules(
                  CmdHello.BYTES,
                  Kdbus.HELLO_ACCEPT_FD
                      | Kdbus.HELLO_ACTIVATOR
                      | Kdbus.HELLO_POLICY_HOLDER
                      | Kdbus.HELLO_MONITOR)
              .once(
                  ItemType.NAME,
                  ItemType.CREDS,
                  ItemType.PIDS,
                  ItemType.SECLABEL,
                  ItemType.CONN_DESCRIPTION)
              .many(ItemType.POLICY_ACCESS);
      case UPDATE ->
          new StructRules(Cmd.BYTES, 0)
              .once(ItemType.ATTACH_FLAGS_SEND, ItemType.ATTACH_FLAGS_RECV)
              .many(ItemType.NAME, ItemType.POLICY_ACCESS);
      case BYEBYE -> new StructRules(Cmd.BYTES, 0);
      case FREE -> new StructRules(CmdFree.BYTES, 0);
      case CONN_INFO -> new StructRules(CmdInfo.BYTES, 0).once(ItemType.NAME);
      case BUS_CREATOR_INFO -> new StructRules(CmdInfo.BYTES, 0);
      case LIST ->
          new StructRules(
              CmdList.BYTES,
              Kdbus.LIST_UNIQUE | Kdbus.LIST_NAMES | Kdbus.LIST_ACTIVATORS | Kdbus.LIST_QUEUED);
      case SEND -> new StructRules(CmdSend.BYTES, Kdbus.SEND_SYNC_REPLY).once(ItemType.CANCEL_FD);
      case RECV ->
          new StructRules(
              CmdRecv.BYTES, Kdbus.RECV_PEEK | Kdbus.RECV_DROP | Kdbus.RECV_USE_PRIORITY);
      case NAME_ACQUIRE ->
          new StructRules(
                  Cmd.BYTES,
                  Kdbus.NAME_REPLACE_EXISTING | Kdbus.NAME_ALLOW_REPLACEMENT | Kdbus.NAME_QUEUE)
              .once(ItemType.NAME);
      case NAME_RELEASE -> new StructRules(Cmd.BYTES, 0).once(ItemType.NAME);
      case MATCH_ADD ->
          new StructRules(CmdMatch.BYTES, Kdbus.MATCH_REPLACE)
              .many(
                  ItemType.BLOOM_MASK,
                  ItemType.NAME,
                  ItemType.ID,
                  ItemType.DST_ID,
                  ItemType.NAME_ADD,
                  ItemType.NAME_REMOVE,
                  ItemType.NAME_CHANGE,
                  ItemType.ID_ADD,
                  ItemType.ID_REMOVE);
      case MATCH_REMOVE -> new StructRules(CmdMatch.BYTES, 0);
    };
  }
}
