"""What scripts/builds does with XML.

builds.py pom N                  prints the POM of docs/builds.md, with the plugin of its Nth XML block
builds.py reactor                prints the first as the parent of the modules "with" and "without"
builds.py installed REPOSITORY   fails if an installed POM has more than a user needs, or the BOM differs from what is there
"""

import re
import sys
from pathlib import Path
from xml.etree import ElementTree

PAGE = Path(__file__).parents[2] / "docs/builds.md"
PLUGIN = re.compile(r"<plugin>\s*<groupId>org\.sdbus4j<.*?</plugin>", re.S)
NEEDED = set("modelVersion groupId artifactId version packaging name description prerequisites dependencies".split())


def pom(number):
    blocks = re.findall(r"^```xml\n(.*?)^```", PAGE.read_text(), re.M | re.S)
    if len(blocks) != 2:
        sys.exit(f"{PAGE} has {len(blocks)} XML blocks, but scripts/builds builds 2")
    return PLUGIN.sub(lambda _: PLUGIN.search(blocks[int(number) - 1])[0], blocks[0])


def reactor():
    modules = "<packaging>pom</packaging><modules><module>with</module><module>without</module></modules>"
    return pom(1).replace("<properties>", modules + "<properties>", 1)


def installed(repository):
    faults, jars, managed = [], set(), set()
    for file in Path(repository).glob("org/sdbus4j/*/*/*.pom"):
        name, project = file.parts[-3], ElementTree.parse(file).getroot()
        has_jar = file.with_suffix(".jar").exists()
        allowed = NEEDED if has_jar else NEEDED | {"dependencyManagement"}
        faults += [f"{name} has <{tag}>" for tag in {each.tag.split("}")[1] for each in project} - allowed]
        faults += [f"{name} has {text}" for text in ("${", "<scope>test") if text in file.read_text()]
        if has_jar:
            jars.add(name)
        if name == "sdbus4j-bom":
            managed = {each.text for each in project.iterfind(".//{*}dependency/{*}artifactId")}
    faults += [f"{name} is either installed or in the BOM, but not both" for name in jars ^ managed]
    if faults or not jars:
        sys.exit("\n".join(faults) or "Nothing is installed")
    return f"  {len(jars)} jars are installed and in the BOM, and no POM has anything of our build"


print({"pom": pom, "reactor": reactor, "installed": installed}[sys.argv[1]](*sys.argv[2:]))
