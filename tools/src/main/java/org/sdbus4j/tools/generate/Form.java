package org.sdbus4j.tools.generate;

import java.util.List;
import org.sdbus4j.gvariant.Type;

/**
 * A wire type at one place, with the record for each struct in it.
 *
 * @param name a shared struct's record, or what a nested record would be called for this place
 * @param parts an array's element, an entry's key and value, or the members of a nested record
 */
record Form(Type type, String name, boolean shared, List<Form> parts) {}
