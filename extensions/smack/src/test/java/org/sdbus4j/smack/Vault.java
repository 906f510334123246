package org.sdbus4j.smack;

import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;

/** Something to guard. */
@BusInterface(Vault.NAME)
interface Vault {
  String NAME = "org.example.Vault1";

  String open();

  String status();

  @Property
  String secret();

  /** Answers each request with its name. */
  final class Plain implements Vault {
    @Override
    public String open() {
      return "open";
    }

    @Override
    public String status() {
      return "status";
    }

    @Override
    public String secret() {
      return "secret";
    }
  }
}
