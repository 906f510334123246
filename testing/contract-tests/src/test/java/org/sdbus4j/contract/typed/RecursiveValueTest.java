package org.sdbus4j.contract.typed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.sdbus4j.contract.Example.INTERFACE;
import static org.sdbus4j.contract.Example.NAME;
import static org.sdbus4j.contract.Example.PATH;
import static org.sdbus4j.contract.Example.assertError;
import static org.sdbus4j.contract.typed.Steps.serve;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.sdbus4j.Bus;
import org.sdbus4j.BusInterface;
import org.sdbus4j.ErrorNames;
import org.sdbus4j.gvariant.Codec;
import org.sdbus4j.gvariant.Sig;
import org.sdbus4j.gvariant.UnixFd;
import org.sdbus4j.gvariant.ValueException;
import org.sdbus4j.gvariant.Variant;
import org.sdbus4j.testkit.BusExtension;

/** Records that contain themselves, with dictionaries that were made from records. */
@ExtendWith(BusExtension.class)
class RecursiveValueTest {
  record Item(int id, Map<String, Variant> properties, List<@Sig("v") Item> children) {}

  @Sig("a{sv}")
  record Look(String label, Optional<UnixFd> icon) {}

  private static final Codec<Look> LOOK = Codec.of(Look.class);

  @BusInterface(INTERFACE)
  interface Menu {
    @Sig("(ia{sv}av)")
    Item echo(Item root);
  }

  @BusInterface(INTERFACE)
  interface UntypedMenu {
    void echo(@Sig("(ia{sv}av)") Variant root);
  }

  private static Item tree(int levels) {
    Map<String, Variant> look = LOOK.toMap(new Look("Level " + levels, Optional.empty()));
    return new Item(levels, look, levels == 1 ? List.of() : List.of(tree(levels - 1)));
  }

  @Test
  void treeTravelsBothWaysUpToTheDepthLimit(Bus service, Bus client) {
    Menu menu = serve(service, client, Menu.class, root -> root);

    assertThatThrownBy(() -> menu.echo(tree(22)))
        .isInstanceOf(ValueException.class)
        .hasMessageContaining("D-Bus cannot carry");
    Item echoed = menu.echo(tree(20));

    assertThat(echoed).isEqualTo(tree(20));
    assertThat(LOOK.fromMap(echoed.children().get(0).properties()).label()).isEqualTo("Level 19");
  }

  @Test
  void childOfAnotherTypeIsInvalidArgs(Bus service, Bus client) {
    serve(service, client, Menu.class, root -> root);
    UntypedMenu menu = client.proxy(UntypedMenu.class, NAME, PATH);
    Variant root = Variant.parse("(0, @a{sv} {}, [<(1, @a{sv} {}, [<'x'>])>])");

    assertThat(assertError(ErrorNames.INVALID_ARGS, () -> menu.echo(root)))
        .hasMessageContaining("Item.children[0].children[0]: expected (ia{sv}av), found s");
  }

  @Test
  void descriptorSurvivesTheWayThroughAMap(Bus service, Bus client) throws IOException {
    Menu menu = serve(service, client, Menu.class, root -> root);
    try (UnixFd icon = UnixFd.memfd("icon")) {
      icon.seekableChannel().write(ByteBuffer.allocate(7));
      Item sent = new Item(0, LOOK.toMap(new Look("Open", Optional.of(icon))), List.of());

      try (UnixFd received = LOOK.fromMap(menu.echo(sent).properties()).icon().orElseThrow()) {
        assertThat(received.seekableChannel().size()).isEqualTo(7);
      }
    }
  }
}
