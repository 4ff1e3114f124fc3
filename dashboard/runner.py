"""Runs asv, and reads its results."""

import json
import os
import re
import statistics
import subprocess
import sys
from pathlib import Path

from asv.machine import Machine
from asv.results import iter_results_for_machine

from asv_benchmarks.charts import METHOD, as_asv_keeps, every_line, key_of

from .history import Measurement, Point

ROOT = Path(__file__).parents[1]
# With the interpreter of the environment, where pkafast is installed.
NAME_THE_CPU = "from pkafast._experiments.machine import cpu_name; print(cpu_name())"


def git(*arguments):
    done = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"git {' '.join(arguments)}: {done.stderr.strip()}")
    return done.stdout.strip()


def commit_of(revision):
    return git("rev-parse", "--verify", f"{revision}^{{commit}}")


def releases():
    """Return the commits that change the version, newest first."""
    options = ["--first-parent", "--diff-filter=M", "-G^version = ", "--format=%H"]
    return git("log", *options, "--", "pyproject.toml").split()


def name_of(commit, is_release):
    version = re.search(r'^version = "(.*)"', git("show", f"{commit}:pyproject.toml"), re.M)[1]
    return version if is_release else f"{version}+{commit[:7]}"


class Runner:
    """asv with the project's settings, but a choice of where results go."""

    def __init__(self, machine, results, scratch):
        self.machine, self.results, self._scratch, self.status = machine, results, scratch, 0
        self.cpu = subprocess.check_output([sys.executable, "-c", NAME_THE_CPU], text=True).strip()
        settings = json.loads((ROOT / "asv.conf.json").read_text())
        settings |= {key: str(ROOT / settings[key]) for key in ("repo", "benchmark_dir", "env_dir")}
        self._settings = scratch / "asv.conf.json"
        self._settings.write_text(json.dumps(settings | {"results_dir": str(results)}))
        # Not `asv machine`, which drops a name that equals its default, and then misses it.
        system = os.uname()
        Machine.load(
            machine_name=machine,
            machine=machine,
            arch=system.machine,
            os=system.sysname,
            cpu=self.cpu,
        )

    def asv(self, command, *arguments, may_fail=False, **variables):
        line = [sys.executable, "-m", "asv", command, "--config", self._settings, *arguments]
        status = subprocess.run(line, cwd=ROOT, env=os.environ | variables).returncode
        # Status 2 says that some benchmark failed, and the others still have results.
        if status and not (may_fail and status == 2):
            raise SystemExit(f"asv {command} ended with status {status}")
        self.status = self.status or status

    def run(self, commits, *options, series=".", seconds=60):
        """Measure the series that match a pattern, and sample each commit for up to `seconds`."""
        listing = self._scratch / "commits"
        listing.write_text("\n".join(commits or ()))
        chosen = [f"HASHFILE:{listing}"] if commits else []
        self.asv(
            "run",
            *chosen,
            "--machine",
            self.machine,
            "--show-stderr",
            "--no-pull",
            "--record-samples",
            f"--bench={series}",
            *options,
            may_fail=True,
            PKAFAST_SERIES=series,
            PKAFAST_SECONDS=str(seconds),
        )

    def unmeasured(self, commits):
        """Return the commits that lack a series. asv would build each of them to find that out."""
        done = {
            results.commit_hash
            for results in self._all_results()
            if all(results.benchmark_version.get(key_of(it)) == METHOD for _, it in every_line())
        }
        return [commit for commit in commits if commit not in done]

    def _all_results(self):
        return iter_results_for_machine(str(self.results), self.machine)

    def history(self):
        """Return a Point for each commit that has results, oldest first."""
        released, points = set(releases()), {}
        for results in self._all_results():
            commit = results.commit_hash
            keys = {key for key, it in results.benchmark_version.items() if it == METHOD}
            lines = [(chart, line) for chart, line in every_line() if key_of(line) in keys]
            found = {line.name: measurement(results, chart, line) for chart, line in lines}
            point = Point(
                commit,
                name_of(commit, commit in released),
                results.params.get("cpu", "unknown"),
                {},
            )
            points.setdefault(commit, point).values.update(
                (name, it) for name, it in found.items() if it
            )
        measured = [point for point in points.values() if point.values]
        return sorted(measured, key=lambda it: int(git("rev-list", "--count", it.commit)))


def measurement(results, chart, line):
    """Return None for a series that failed, was skipped, or has no samples to tell its noise."""
    (samples,) = results.get_result_samples(key_of(line), [])
    if not samples:
        return None
    samples = as_asv_keeps(chart, samples)
    value = min(samples) if chart.unit == "seconds" else statistics.median(samples)
    return Measurement(value, min(samples), max(samples))
