"""What scripts/getting-started does with Markdown.

steps.py split PAGE FOLDER   writes the page's blocks to FOLDER, as numbered steps
steps.py match SHOWN OUTPUT  fails unless the output is what the page shows; a line "..." stands for any lines

A block after "`PATH`:" is a file, and becomes N.file, whose first line is PATH. An sh block becomes N.sh.
A text block is the output of the sh block before it, and becomes that step's N.output.
"""

import re
import sys
from pathlib import Path

BLOCK = re.compile(r"(?:`([^`\n]+)`:\n\n)?^```(\w*)\n(.*?)^```$", re.M | re.S)


def split(page, folder):
    command = None
    for number, (path, language, text) in enumerate(BLOCK.findall(Path(page).read_text())):
        step = Path(folder, f"{number:02}")
        if language == "sh":
            step.with_suffix(".sh").write_text(text)
        elif language == "text" and command:
            command.with_suffix(".output").write_text(text)
        elif path:
            step.with_suffix(".file").write_text(f"{path}\n{text}")
        else:
            sys.exit(f"This block of {page} is not a file, a command or a command's output:\n{text}")
        command = step if language == "sh" else None


def match(shown, output):
    lines = Path(shown).read_text().splitlines()
    pattern = "".join(r"(.*\n)*" if line == "..." else re.escape(line) + "\n" for line in lines)
    # Some versions of Maven print colour codes even into a file.
    text = re.sub(r"\x1b\[[0-9;]*m", "", Path(output).read_text())
    sys.exit(0 if re.fullmatch(pattern, text) else 1)


{"split": split, "match": match}[sys.argv[1]](*sys.argv[2:])
