"""The commands behind `make dashboard`, `make dashboard-smoke` and `make compare`."""

import argparse
import platform
import sys
import tempfile
from pathlib import Path

from . import explorer, front_page
from .compare import compare
from .runner import ROOT, Runner, commit_of, releases


def publish(runner, site):
    runner.asv("publish", "--no-pull", "--html-dir", site / "explorer")
    history = runner.history()
    explorer.make_readable(site / "explorer", history)
    (site / "index.html").write_text(front_page.render(history), encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(prog="python -m dashboard", description=__doc__)
    parser.add_argument("--machine", default=platform.node(), help="the name to file results under")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("run").add_argument("revisions", nargs="*")
    commands.add_parser("smoke")
    commands.add_parser("compare").add_argument("revisions", nargs=2, metavar="commit")
    options, for_asv = parser.parse_known_args()
    commits = [commit_of(revision) for revision in getattr(options, "revisions", [])]

    with tempfile.TemporaryDirectory() as scratch:
        is_kept = options.command == "run"
        home = ROOT / ".asv" if is_kept else Path(scratch)
        runner = Runner(options.machine, home / "results", Path(scratch))
        if options.command == "compare":
            return compare(runner, *commits)
        if is_kept:
            runner.run(commits or releases(), "--skip-existing", *for_asv)
        else:
            runner.run(None, "--python=same", "--set-commit-hash", commit_of("HEAD"))
        publish(runner, home / "html")
        if is_kept:
            print(f"Open {home / 'html' / 'index.html'}. For asv's explorer, run `asv preview`.")
    return runner.status


if __name__ == "__main__":
    sys.exit(main())
