package org.sdbus4j.internal.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.lang.reflect.Modifier;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import kotlin.Metadata;
import kotlin.Unit;
import kotlin.coroutines.Continuation;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.dynamic.scaffold.TypeValidation;
import net.bytebuddy.implementation.StubMethod;
import org.junit.jupiter.api.Test;
import org.sdbus4j.Arg;
import org.sdbus4j.BusError;
import org.sdbus4j.BusInterface;
import org.sdbus4j.Property;
import org.sdbus4j.Signal;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.TypeToken;
import org.sdbus4j.gvariant.Variant;
import reactor.core.publisher.Flux;

/** What Kotlin's compiler writes, written in Java. scripts/samples checks the real compiler. */
class KotlinShapesTest {
  private static final String FLAG = "-Xemit-jvm-type-annotations";
  private static final String SIG = "Lorg/sdbus4j/gvariant/Sig;";

  // Metadata in which string 0 is a member's name, 1 an annotation on its type, and 2 and 3 the
  // name and the descriptor of a getter.
  private static final String TYPE = "\242\6\2\10\1";
  private static final String PROPERTY = "\0\0\122\22\20\0\32\5" + TYPE + "\242\6\6\32\4\10\2\20\3";
  private static final String FUNCTION = "\0\0\112\13\20\0\62\7\32\5" + TYPE;
  private static final String SUPERTYPE = "\0\0\62\11\22\7\22\5" + TYPE;

  @Metadata(
      d1 = PROPERTY,
      d2 = {"b", SIG, "b", "()J"})
  record Kept(String a, long b) {
    @Override
    @Arg("count")
    public @Sig("u") long b() {
      return b;
    }
  }

  record InJava(String a, long b) {
    @Override
    public @Sig("u") long b() {
      return b;
    }
  }

  @Test
  void accessorGivesTheTypeOnlyInKotlin() {
    assertThat(Codec.of(Kept.class).type()).hasToString("(su)");
    assertThat(Codec.of(InJava.class).type()).hasToString("(sx)");
  }

  @Sig("a{sv}")
  @Metadata(
      d1 = PROPERTY,
      d2 = {"b", SIG, "b", "()J"})
  record Lost(long b) {}

  @Metadata(
      d1 = FUNCTION,
      d2 = {"f", SIG})
  @BusInterface("a.b")
  interface LostParameter {
    void f(long a);
  }

  @Metadata(
      d1 = PROPERTY,
      d2 = {"b", SIG, "getB", "()J"})
  @BusInterface("a.b")
  interface LostProperty {
    @Property
    long getB();
  }

  @Metadata(
      d1 = SUPERTYPE,
      d2 = {"", SIG})
  static final class LostToken extends TypeToken<List<Long>> {}

  @Test
  void lostAnnotationNamesTheCompilerFlag() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Codec.of(Lost.class))
        .withMessageContainingAll("Lost.b", FLAG);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Codec.of(new LostToken()))
        .withMessageContaining(FLAG);
    assertRefused(LostParameter.class, FLAG);
    assertRefused(LostProperty.class, FLAG);
  }

  @Sig("a{sv}")
  @Metadata(
      d1 = PROPERTY,
      d2 = {"b", "Lother/Note;", "b", "()J", SIG})
  record OnlyOnTheClass(long b) {}

  @Test
  void otherAnnotationsNeedNoFlag() {
    assertThat(Codec.of(OnlyOnTheClass.class).type()).hasToString("a{sv}");
  }

  @Metadata(d1 = "\0\0\122\177")
  record Damaged(long b) {}

  @Metadata
  static final class Plain {}

  @Test
  void damagedMetadataAndPlainClassesAreRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Codec.of(Damaged.class))
        .withMessageContaining("kotlin.Metadata");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Codec.of(Plain.class))
        .withMessageContaining("@JvmRecord");
  }

  @Metadata
  @BusInterface("a.b")
  public interface Empty {}

  @Test
  void valueClassesAreRefused() {
    ByteBuddy classes = new ByteBuddy().with(TypeValidation.DISABLED);
    Class<?> record =
        classes
            .makeRecord()
            .defineRecordComponent("a", int.class)
            .annotateType(Plain.class.getAnnotations())
            .defineMethod("component1-pVg5ArA", int.class, Modifier.PUBLIC)
            .intercept(StubMethod.INSTANCE)
            .make()
            .load(getClass().getClassLoader())
            .getLoaded();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Codec.of(record))
        .withMessageContaining("value classes");
    assertRefused(
        classes
            .makeInterface()
            .annotateType(Empty.class.getAnnotations())
            .defineMethod("size-pVg5ArA", int.class, Modifier.PUBLIC)
            .withoutCode()
            .make()
            .load(getClass().getClassLoader())
            .getLoaded(),
        "value classes");
  }

  @Metadata(
      d1 = PROPERTY,
      d2 = {"b", "", "getB", "()J"})
  @BusInterface("a.b")
  interface Bare {
    long getB();
  }

  @Metadata
  @BusInterface("a.b")
  interface Suspends {
    Object f(Continuation next);
  }

  @Metadata
  @BusInterface("a.b")
  interface OldBody {
    int f();

    final class DefaultImpls {
      static int f(OldBody self) {
        return self.hashCode();
      }

      private DefaultImpls() {}
    }
  }

  @BusError("a.b.Checked")
  static final class Checked extends Exception {
    private static final long serialVersionUID = 1;

    Checked(String message) {
      super(message);
    }
  }

  @Metadata
  @BusInterface(value = "a.b", errors = Checked.class)
  interface Undeclared {
    void f();
  }

  @Metadata
  @BusInterface("a.b")
  interface Vararg {
    void f(long @Sig("v") ... a);
  }

  @Test
  void methodsThatWouldMeanSomethingElseAreRefused() {
    assertRefused(Bare.class, "@get:Property");
    assertRefused(Suspends.class, "suspend");
    assertRefused(OldBody.class, "-jvm-default=enable");
    assertRefused(Undeclared.class, "@Throws");
    assertRefused(Vararg.class, "take a List");
  }

  @Metadata(
      d1 = PROPERTY,
      d2 = {"sold", "", "getSold", "()Lreactor/core/publisher/Flux;"})
  @BusInterface("a.b")
  interface Sales {
    @Signal
    Flux<? extends Kept> getSold();
  }

  @Test
  void signalHasTheNamesOfItsSource() {
    var signal = (Operation.Signal) BusType.of(Sales.class).operations().get(0);
    assertThat(signal.site().member()).isEqualTo("Sold");
    assertThat(signal.body().type()).hasToString("(su)");
    assertThat(signal.body().names()).containsExactly("a", "count");
  }

  @Metadata
  @BusInterface("a.b")
  interface Later {
    CompletableFuture<Unit> f();
  }

  @Test
  void unitIsNoArguments() {
    BodyCodec out = ((Operation.Call) BusType.of(Later.class).operations().get(0)).out();
    assertThat(out.type()).hasToString("()");
    assertThat(out.read(Variant.parse("()").reader())).isSameAs(Unit.INSTANCE);
  }

  private static void assertRefused(Class<?> type, String fix) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> BusType.of(type))
        .withMessageContaining(fix);
  }
}
