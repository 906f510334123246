package org.sdbus4j.tools.introspection;

import java.util.List;

/**
 * A {@code tp:struct} or {@code tp:mapping}, as written and not checked.
 *
 * @param arrayName what an array of it is called, or empty
 * @param members a struct's components, or a mapping's key and value
 */
public record TypeDefinition(
    String name, String arrayName, List<Argument> members, String documentation, int line) {}
