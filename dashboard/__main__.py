"""The commands behind `make dashboard`, `make dashboard-smoke` and `make compare`."""

import argparse
import platform
import shlex
import sys
import tempfile
from pathlib import Path

from asv_benchmarks.charts import HOST, every_line, key_of

from . import explorer, front_page
from .compare import compare
from .runner import ROOT, Runner, commit_of, releases

# The noise of every other series rests on these.
ALWAYS = "|".join(key_of(line) for _, line in every_line(HOST))


def publish(runner, history, site):
    site.mkdir(parents=True, exist_ok=True)
    (site / "index.html").write_text(front_page.render(history), encoding="utf-8")
    runner.asv("publish", "--no-pull", "--html-dir", site / "explorer")
    explorer.make_readable(site / "explorer", history)


def measure_and_publish(runner, commits, site, options, series="."):
    """Rewrite the page after each commit, so that a run that is stopped early leaves one."""
    page = site / "index.html"
    print(f"Commits to measure: {len(commits)}. Stop with Ctrl-C at any time.", flush=True)
    try:
        if not commits:
            publish(runner, runner.history(), site)
        for done, commit in enumerate(commits, 1):
            runner.run([commit], *options, series=f"{series}|{ALWAYS}")
            if history := runner.history():
                publish(runner, history, site)
                print(f"== {done} of {len(commits)} done. {page} is up to date.", flush=True)
    except KeyboardInterrupt:
        print("\nStopped. The next run goes on from here.")
        runner.status = 130
    if page.exists():
        print(f"Open {page.as_uri()}")
        print("asv's explorer needs a server. This command starts one, and prints its address:")
        print(
            shlex.join(
                [sys.executable, "-m", "http.server", "-b", "127.0.0.1", "-d", str(site), "0"]
            )
        )


def main():
    parser = argparse.ArgumentParser(prog="python -m dashboard", description=__doc__)
    parser.add_argument("--machine", default=platform.node(), help="the name to file results under")
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser("run")
    run.add_argument("revisions", nargs="*", help="measure these, even if they have results")
    run.add_argument("--bench", "-b", default=".", help="only the series that match this pattern")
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
            commits = commits or runner.unmeasured(releases())
            measure_and_publish(runner, commits, home / "html", for_asv, options.bench)
        else:
            runner.run(None, "--python=same", "--set-commit-hash", commit_of("HEAD"), seconds=0)
            publish(runner, runner.history(), home / "html")
    return runner.status


if __name__ == "__main__":
    sys.exit(main())
