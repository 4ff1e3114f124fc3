"""pkafast against the fastest peer, and against merely reading the input."""

import numpy as np

from .cases import GROUPS
from .cases.case import LIBRARIES
from .timing import duration, race, table


def check_agreement(case, names):
    expected = case.numbers(eval(case.ours, names))
    if case.expected:
        np.testing.assert_allclose(expected, eval(case.expected, names), rtol=1e-9)
        return
    # The peers' float32 sums are loose, and so are numbagg's raw sums of squares.
    single = getattr(names["x"], "dtype", None) == np.float32
    for peer, code in case.peers.items():
        found = case.numbers(eval(code, names))
        np.testing.assert_allclose(
            np.ravel(found),
            np.ravel(expected),
            rtol=1e-2 if single else 1e-6,
            atol=1e-9,
            err_msg=peer,
        )


def measure(case):
    names = {**LIBRARIES, **case.names}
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
    return [
        case.row,
        case.work,
        duration(ours),
        f"{peer}, {duration(times[peer])}",
        f"**{ratio:,.{0 if ratio >= 100 else 1 if ratio >= 10 else 2}f}x**",
        f"{case.target:,}x" + ("" if ratio >= case.target else ", missed"),
        f"{ours / read:.2f}" if read else "",
    ]


def report(rows):
    groups = [group for group, own in GROUPS.items() if not rows or set(rows) & set(own)]
    cases = (case for group in groups for case in group() if not rows or case.row in rows)
    header = ["#", "Work", "pkafast", "Fastest peer", "Ratio", "Target", "Time / bare read"]
    return table(header, map(measure, cases))
