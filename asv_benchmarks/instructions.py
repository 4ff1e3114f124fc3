"""Counts the instructions of small calls with callgrind. A busy host does not change a count."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from .samplers import Statement, Unavailable, library

CALLS = 1000
# Valgrind has no AVX-512, and counts the threads of BLAS while they wait.
ENVIRONMENT = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1", "PKAFAST_ISA": ""}
IN_VALGRIND = f"""
import sys
sys.path.insert(0, {str(Path(__file__).parents[1])!r})
from asv_benchmarks.instructions import run_loops
run_loops()
"""


def half_filled_pools():
    """Python's allocator does more work at the edge of a pool, where chance may put an object."""
    made = [object() for _ in range(4000)] + [complex(i) for i in range(4000)]
    made += [bytes(size) for size in range(2, 480, 16) for _ in range(200)]
    return made[::2]


def run_loops():
    """Callgrind writes a file at each getppid, so every second file holds just one loop."""
    counted = []
    for name, fields in json.load(sys.stdin).items():
        try:
            timer = Statement(*fields).timer()
        except Unavailable:
            continue
        timer.timeit(100)  # for the interpreter to specialise
        held = half_filled_pools()
        os.getppid()
        timer.timeit(CALLS)
        os.getppid()
        del held
        counted.append(name)
    json.dump({"counted": counted, "isa": library().info()["isa"]}, sys.stdout)


def count(statements):
    """Return the instructions of one run of each statement that the release has, and the ISA."""
    if not shutil.which("valgrind"):
        raise Unavailable("instructions are not counted, because valgrind is not installed")
    environment = {name: it for name, it in os.environ.items() if not name.startswith("OPENBLAS")}
    with tempfile.TemporaryDirectory() as folder:
        options = [
            "--tool=callgrind",
            "--dump-before=getppid",
            f"--callgrind-out-file={folder}/out",
        ]
        done = subprocess.run(
            ["valgrind", "--quiet", *options, sys.executable, "-c", IN_VALGRIND],
            input=json.dumps(statements),
            env=environment | ENVIRONMENT,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(f"counting instructions failed:\n{done.stderr[-3000:]}")
        report = json.loads(done.stdout)
        counts = {}
        for loop, name in enumerate(report["counted"], 1):
            dump = Path(folder, f"out.{2 * loop}").read_text(errors="replace")
            counts[name] = round(int(re.search(r"^summary: (\d+)", dump, re.M)[1]) / CALLS)
    return counts, report["isa"]
