package kotlin;

/** Stands for Kotlin's class. */
public enum Unit {
  INSTANCE
}
