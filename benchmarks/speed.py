"""pkafast against the fastest peer, and against merely reading the input."""

import json
import os
import subprocess
import sys

import numpy as np

import pkafast as pk

from .timing import THREAD_SETTINGS, duration, race, table

# Libraries read these as they are imported, so each setting has a process of its own.
SETTINGS = {
    "Ratio": {},
    "With AVX2": {"PKAFAST_ISA": "avx2"},
    "With all threads": dict.fromkeys(THREAD_SETTINGS),
}
# These have tables of their own.
SMALL_BATCHES = (10, 11, 46, 63, 64, 66, 67)
CARRYING_ON = (70, 71, 72)
MANY_GROUPS = (73, 74, 75, 76)


def check_agreement(case, names):
    expected = case.numbers(eval(case.ours, names))
    if case.expected:
        np.testing.assert_allclose(expected, eval(case.expected, names), rtol=1e-9)
        return
    # The peers' float32 sums are loose, and so are numbagg's raw sums of squares.
    single = getattr(names.get("x"), "dtype", None) == np.float32
    for peer, code in case.peers.items():
        found = case.numbers(eval(code, names))
        np.testing.assert_allclose(
            np.ravel(found),
            np.ravel(expected),
            rtol=1e-2 if single else 1e-6,
            atol=1e-9,
            err_msg=peer,
        )


def measure(case, libraries):
    names = {**libraries, **case.names}
    statements = {"ours": case.ours, **case.peers}
    if case.numbers:
        check_agreement(case, names)
        inputs = [name for name in ("x", "w", "labels") if name in names]
        for name in inputs:
            # Small integers would be subnormal as doubles, so floats of their size stand in.
            raw = names[name] * 1.0 if names[name].dtype.kind == "i" else names[name]
            names[f"raw_{name}"] = raw.reshape(-1).view(np.float64)
        if inputs:
            statements["read"] = "; ".join(f"bare_read(raw_{name})" for name in inputs)
    times = race(statements, names)
    ours, read = times.pop("ours"), times.pop("read", None)
    times = {peer: seconds * case.peer_scale for peer, seconds in times.items()}
    peer = min(times, key=times.get)
    ratio = times[peer] / ours
    text = f"{ratio:,.{0 if ratio >= 100 else 1 if ratio >= 10 else 2}f}x"
    return {
        "described": [case.row, case.work, duration(ours), f"{ours / read:.1f}" if read else ""],
        "peer": [f"{peer}, {duration(times[peer])}", f"{case.target:,}x"],
        "ratio": text if ratio >= case.target else f"*{text}, missed*",
    }


def measure_here(rows):
    from .cases import GROUPS
    from .cases.case import LIBRARIES

    rows = set(rows) or set().union(*GROUPS.values()) - {*SMALL_BATCHES, *CARRYING_ON, *MANY_GROUPS}
    groups = [group for group, own in GROUPS.items() if rows & set(own)]
    cases = (case for group in groups for case in group() if case.row in rows)
    return [measure(case, LIBRARIES) for case in cases]


def measure_under(setting, rows):
    environment = {name: value for name, value in (os.environ | setting).items() if value}
    command = [sys.executable, "-m", __name__, *map(str, rows or ())]
    return json.loads(subprocess.check_output(command, env=environment))


def table_of_their_own(rows):
    return table(
        ["Job", "pkafast", "Fastest other", "Target", "Ratio"],
        ([*row["described"][1:3], *row["peer"], row["ratio"]] for row in measure_under({}, rows)),
    )


def report(rows, every_setting):
    settings = dict(SETTINGS) if every_setting else {"Ratio": {}}
    if pk.info()["isa"] != "avx512":
        settings.pop("With AVX2", None)
    runs = [measure_under(setting, rows) for setting in settings.values()]
    header = ["#", "Work", "pkafast", "Bare reads", "Fastest peer", "Target", *settings]
    lines = (
        [*each[0]["described"], *each[0]["peer"], *(run["ratio"] for run in each)]
        for each in zip(*runs, strict=True)
    )
    return table(header, lines)


if __name__ == "__main__":
    json.dump(measure_here([*map(int, sys.argv[1:])]), sys.stdout)
