package org.sdbus4j.bom;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.xpath.XPathConstants;
import javax.xml.xpath.XPathExpressionException;
import javax.xml.xpath.XPathFactory;
import org.junit.jupiter.api.Test;
import org.w3c.dom.Node;
import org.w3c.dom.NodeList;

/** Compares the BOM, in the form that is installed, with the modules of the build. */
class BomTest {
  private static final Path ROOT = Path.of(System.getProperty("sdbus4j.test.root"));
  private static final Path BOM = ROOT.resolve("extensions/bom/target/published-pom.xml");

  @Test
  void hasEveryPublishedArtifactAndNoOther() throws Exception {
    String version = text(read(ROOT.resolve("pom.xml")), "version");
    List<String> published = new ArrayList<>();
    for (String module : modules()) {
      Node pom = read(ROOT.resolve(module).resolve("pom.xml"));
      if (!skips(pom, "install") && !text(pom, "packaging").equals("pom")) {
        published.add("org.sdbus4j:" + text(pom, "artifactId") + ":" + version);
      }
    }
    List<String> managed = new ArrayList<>();
    for (Node each : all(read(BOM), "dependencyManagement/dependencies/dependency")) {
      managed.add(text(each, "concat(groupId, ':', artifactId, ':', version)"));
    }

    assertThat(managed).isNotEmpty().containsExactlyInAnyOrderElementsOf(published);
  }

  @Test
  void hasNothingOfOurBuild() throws Exception {
    assertThat(all(read(BOM), "*").stream().map(Node::getNodeName))
        .containsExactlyInAnyOrder(
            "modelVersion",
            "groupId",
            "artifactId",
            "version",
            "packaging",
            "description",
            "dependencyManagement");
  }

  @Test
  void onlyTestModulesAndExamplesAreUnpublished() throws Exception {
    for (String module : modules()) {
      Node pom = read(ROOT.resolve(module).resolve("pom.xml"));
      boolean unpublished = module.startsWith("testing/") || module.equals("examples");

      assertThat(skips(pom, "install")).as("%s skips install", module).isEqualTo(unpublished);
      assertThat(skips(pom, "deploy")).as("%s skips deploy", module).isEqualTo(unpublished);
    }
  }

  private static List<String> modules() throws Exception {
    return all(read(ROOT.resolve("pom.xml")), "modules/module").stream()
        .map(Node::getTextContent)
        .toList();
  }

  private static boolean skips(Node pom, String phase) throws XPathExpressionException {
    return text(pom, "properties/maven." + phase + ".skip").equals("true");
  }

  private static Node read(Path pom) throws Exception {
    return DocumentBuilderFactory.newInstance()
        .newDocumentBuilder()
        .parse(pom.toFile())
        .getDocumentElement();
  }

  private static String text(Node node, String path) throws XPathExpressionException {
    return XPathFactory.newInstance().newXPath().evaluate(path, node);
  }

  private static List<Node> all(Node node, String path) throws XPathExpressionException {
    NodeList nodes =
        (NodeList)
            XPathFactory.newInstance().newXPath().evaluate(path, node, XPathConstants.NODESET);
    List<Node> found = new ArrayList<>();
    for (int i = 0; i < nodes.getLength(); i++) {
      found.add(nodes.item(i));
    }
    return found;
  }
}
