"""Peak memory of an update

The most that NumPy and Python allocate during one update, by tracemalloc, with N1 = 4 N2.
pkafast's kernel also uses a fixed part of the stack, under 128 KiB, which tracemalloc cannot see.
"""

from __future__ import annotations

import tracemalloc
from typing import Any

import numpy as np

from .. import Moments, Stats, algorithms, update
from ..costmodel._measure import SEED
from .claims import Claim, right_if
from .experiment import COLOURS, LABELS, Results, RunSettings

_METHODS = ("two_pass", "chan", "pka", "welford", "pkafast")


def measure(settings: RunSettings) -> Results:
    sizes = [1000, 3000, 10_000, 30_000] + ([] if settings.quick else [100_000])
    results: Results = {"n2": sizes, **{name: [] for name in _METHODS}}
    for n2 in sizes:
        old, batch = np.split(np.random.default_rng(SEED).normal(size=5 * n2), [4 * n2])
        moments = Moments().update(old)
        for name in _METHODS:
            past = old if name == "two_pass" else update(Stats(0, 0, 0), old)
            tracemalloc.start()
            if name == "pkafast":
                moments.update(batch)
            else:
                getattr(algorithms, name)(past, batch, backend="numpy")
            results[name].append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
    return results


def claims(results: Results) -> list[Claim]:
    added = results["n2"][-1] - results["n2"][0]
    slope = {name: (results[name][-1] - results[name][0]) / added for name in _METHODS}
    found = (
        f"Welford adds {slope['welford']:.2f} bytes per new value and PKA {slope['pka']:.0f}; "
        f"two-pass adds {slope['two_pass'] / 5:.0f} per value, old or new. "
        f"pkafast's accumulator adds {slope['pkafast']:.2f}."
    )
    holds = slope["welford"] < 0.5 and 4 < slope["pka"] < 32 <= slope["two_pass"]
    return [
        Claim(
            "Memory is O(1) for Welford, O(N2) for the batch, and O(N) for two-pass.",
            "Fig. 7",
            found,
            right_if(holds),
        )
    ]


def draw(results: Results, figure: Any) -> None:
    axes = figure.subplots()
    for name in _METHODS:
        axes.semilogx(
            results["n2"],
            results[name],
            "x--" if name == "chan" else "o-",
            color=COLOURS[name],
            label=LABELS[name],
        )
    axes.set_yscale("symlog", linthresh=100)
    axes.set(ylim=(-20, None), xlabel="N2, new values", ylabel="peak bytes")
    figure.legend(loc="outside right center")
