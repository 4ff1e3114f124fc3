"""Fails if a small call takes more instructions than were recorded for it."""

import argparse
import json
import platform
import sys
import sysconfig
from pathlib import Path

import numpy as np

from asv_benchmarks import instructions
from asv_benchmarks.charts import counted_statements
from asv_benchmarks.samplers import Unavailable
from pkafast import _core

from .compare import ALLOWED

RECORD = Path(__file__).with_name("instructions.json")
FACTOR, _ = ALLOWED["instructions"]


def toolchain(isa):
    """Return all that the counts depend on, besides pkafast's own code."""
    configured = sysconfig.get_config_var("CONFIG_ARGS") or ""
    options = [
        it for it in ("enable-shared", "enable-optimizations", "with-lto") if it in configured
    ]
    return {
        "Python": " ".join([platform.python_version(), platform.python_compiler(), *options]),
        "compiler": _core.COMPILER,
        "NumPy": ".".join(np.__version__.split(".")[:2]),
        "instruction set": f"{platform.machine()} {isa}",
    }


def judge(found, recorded):
    """Return the lines of a report, and whether the counts pass."""
    differences = [
        f"{name} is {ours}, not {recorded['toolchain'].get(name)}"
        for name, ours in found["toolchain"].items()
        if ours != recorded["toolchain"].get(name)
    ]
    if differences:
        return [
            f"Not checked: the counts are for another toolchain. {'; '.join(differences)}."
        ], True
    lines, failures = [f"{'':10}{'recorded':>9}{'now':>7}"], 0
    for name in recorded["counts"] | found["counts"]:
        before, now = recorded["counts"].get(name), found["counts"].get(name)
        mark = "UNMATCHED" if None in (before, now) else "ROSE" if now > FACTOR * before else ""
        failures += bool(mark)
        lines.append(f"{mark:10}{before or '-':>9}{now or '-':>7}  {name}")
    if failures:
        lines.append(
            f"No count may rise by more than {FACTOR - 1:.0%}. If one must, run "
            "`make record-instructions`, and say why in the commit."
        )
    return lines, not failures


def main():
    parser = argparse.ArgumentParser(prog="python -m dashboard.guard", description=__doc__)
    parser.add_argument("--record", action="store_true", help="rewrite the recorded counts")
    options = parser.parse_args()
    try:
        counts, isa = instructions.count(counted_statements())
    except Unavailable as reason:
        print(f"Skipped: {reason}.")
        return int(options.record)
    found = {"toolchain": toolchain(isa), "counts": counts}
    if options.record:
        RECORD.write_text(json.dumps(found, indent=2) + "\n", encoding="utf-8")
    lines, has_passed = judge(found, json.loads(RECORD.read_text(encoding="utf-8")))
    print(*lines, sep="\n")
    return int(not has_passed)


if __name__ == "__main__":
    sys.exit(main())
