"""Prints the benchmark tables, and with --publish puts them into the pages that show them."""

import argparse
import importlib
import os
import re
from pathlib import Path

from .excerpts import divide
from .timing import THREAD_SETTINGS

HERE = Path(__file__).parent
PAGES = [HERE / "README.md", *(HERE.parent / "docs").glob("*.md")]
USUAL_TABLES = (
    "speed",
    "small_batches",
    "carrying_on",
    "many_groups",
    "compiled",
    "calls",
    "accuracy",
    "drift",
    "memory",
    "algorithms",
    "cluster",
    "sweep",
    "accumulator_sweep",
)
TABLES = (*USUAL_TABLES, "free_threading")


def publish(marker, text):
    """Replace what stands between <!-- marker --> and <!-- end -->."""
    pattern = re.compile(rf"(<!-- {marker} -->\n).*?(<!-- end -->)", re.DOTALL)
    for page in PAGES:
        before = page.read_text(encoding="utf-8")
        if pattern.search(before):
            after = pattern.sub(lambda found: f"{found[1]}{text}\n{found[2]}", before)
            page.write_text(after, encoding="utf-8")
            return
    raise SystemExit(f"no page has the marker <!-- {marker} -->")


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="table", help=f"any of {', '.join(TABLES)}")
    parser.add_argument("--rows", type=int, nargs="+", help="only these rows of the speed table")
    parser.add_argument(
        "--every-setting", action="store_true", help="speed with AVX2 and with all threads too"
    )
    parser.add_argument("--publish", action="store_true")
    options = parser.parse_args()
    if options.rows and options.publish:
        parser.error("only whole tables are published")
    if set(options.tables) - set(TABLES):
        parser.error(f"the tables are {', '.join(TABLES)}")

    # The libraries read these as they are imported. A forced core type would slow NumPy's BLAS.
    for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(name, None)
    os.environ.update(dict.fromkeys(THREAD_SETTINGS, "1"))

    for name in options.tables or USUAL_TABLES:
        module = importlib.import_module(f"benchmarks.{name}")
        arguments = (
            (options.rows, options.every_setting or options.publish) if name == "speed" else ()
        )
        text = module.report(*arguments)
        print(text, end="\n\n", flush=True)
        if options.publish:
            for marker, part in (divide(text) if name == "speed" else {name: text}).items():
                publish(f"{marker} {os.environ.get('PKAFAST_ISA', '')}".strip(), part)
            if name == "drift":
                module.draw()
    if options.publish:
        importlib.import_module("benchmarks.plot").draw()


if __name__ == "__main__":
    main()
