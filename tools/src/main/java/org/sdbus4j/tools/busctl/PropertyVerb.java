package org.sdbus4j.tools.busctl;

import picocli.CommandLine.Parameters;

/** A verb whose first three arguments say where properties are. */
abstract class PropertyVerb extends Verb {
  @Parameters(index = "0", paramLabel = "SERVICE", description = "The bus name.")
  String service = "";

  @Parameters(index = "1", paramLabel = "OBJECT", description = "The object path.")
  String path = "";

  @Parameters(index = "2", paramLabel = "INTERFACE", description = "The property's interface.")
  String interfaceName = "";

  final String failure(String action, String property) {
    return "Failed to " + action + " property " + property + " on interface " + interfaceName;
  }
}
