"""The summary that scripts/test prints.

report.py pass NAME LOG STATUS   after a run of Maven: a line for each module, and what went wrong
report.py total FOLDER           at the end: the reasons for skips, and the counts of all passes
"""

import json
import re
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

MAX_FAILURE_LINES = 300
LEVEL = re.compile(r"\[(INFO|WARNING|ERROR)\]")
WARNING = re.compile(r"\[WARNING\].*(\.java|Javadoc)")
NOISE = re.compile(
    r"\s+at (java\.base/|org\.junit\.|net\.jqwik\.|org\.apache\.maven\.)"
    r"|\[ERROR\]\s*($|-> \[Help|\[Help|To see the full|Re-run Maven|For more information"
    r"|After correcting|mvn <args>|See dump files)"
)


def line_of(counts):
    return ", ".join(f"{counts[kind]} {kind}" for kind in ("passed", "failed", "skipped"))


def reason_of(skipped):
    text = (skipped.get("message") or skipped.text or "").strip() or "No reason given"
    reason = re.sub(r"^(\S+Exception: )?(Assumption failed: )?(.* ==> )?", "", text.splitlines()[0])
    return re.sub(r"\w+_spec\d+_\w+", "one of its rules", reason)


def count_module(folder, reasons):
    counts = Counter()
    for report in Path(folder).glob("target/surefire-reports/TEST-*.xml"):
        try:
            cases = list(ElementTree.parse(report).iter("testcase"))
        except ElementTree.ParseError as error:
            print(f"Cannot read {report}, which counts as a failure: {error}")
            counts["failed"] += 1
            continue
        for case in cases:
            if case.find("failure") is not None or case.find("error") is not None:
                counts["failed"] += 1
            elif case.find("skipped") is not None:
                counts["skipped"] += 1
                reasons[reason_of(case.find("skipped"))] += 1
            else:
                counts["passed"] += 1
    return counts


def show_failure(log, text):
    """Prints Maven's errors and any fatal warnings, each with the lines that continue it."""
    lines, inside = [], False
    warnings_are_fatal = re.search("-Werror specified|Javadoc Warnings", text)
    for line in text.splitlines():
        if LEVEL.match(line):
            inside = line.startswith("[ERROR]") or (warnings_are_fatal and WARNING.match(line))
        if inside and line.strip() and not NOISE.match(line):
            lines.append(line)
    if len(lines) > MAX_FAILURE_LINES:
        half = MAX_FAILURE_LINES // 2
        lines[half:-half] = ["..."]
    print("", *(lines or text.splitlines()[-40:]), f"The whole log is {log}", "", sep="\n")


def report_pass(name, log, status):
    text = re.sub(r"\x1b\[[0-9;]*m", "", Path(log).read_text(errors="replace"))
    outcomes = dict(re.findall(r"^\[INFO\] sdbus4j-(\S+) .*?((?:SUCCESS|FAILURE|SKIPPED).*)", text, re.M))
    total, reasons = Counter(), Counter()
    for folder in re.findall(r"<module>(.*)</module>", Path("pom.xml").read_text()):
        module, counts = Path(folder).name, count_module(folder, reasons)
        total += counts
        if counts or module in outcomes:
            print(f"  {module:<18}{line_of(counts):>36}  {outcomes.get(module, '')}".rstrip())
    print(f"On {name}: {line_of(total)}")
    failed = status != "0" or total["failed"] > 0
    ran = sum(map(int, re.findall(r"^\[\w+\] Tests run: (\d+),.*Skipped: \d+$", text, re.M)))
    if failed:
        show_failure(log, text)
    elif ran != sum(total.values()):
        print(f"Maven ran {ran} tests. Executions that share a class each need a reportNameSuffix.")
        failed = True
    result = {"counts": total, "reasons": reasons, "failed": failed}
    Path(log).with_suffix(".json").write_text(json.dumps(result))
    sys.exit(int(status) or int(failed))


def report_total(folder):
    total, reasons, failed = Counter(), Counter(), False
    for file in Path(folder).glob("*.json"):
        result = json.loads(file.read_text())
        total.update(result["counts"])
        reasons.update(result["reasons"])
        failed |= result["failed"]
    if reasons:
        print("Skipped:")
    for reason, count in reasons.most_common():
        print(f"{count:>5}  {reason}")
    if failed and not total["failed"]:
        print("The build FAILED, though no test did.")
    print(line_of(total))


{"pass": report_pass, "total": report_total}[sys.argv[1]](*sys.argv[2:])
