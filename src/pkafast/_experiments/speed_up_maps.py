"""Speed-up over the sizes of the old data and the batch

How many times as fast PKA is as two-pass recomputation, and as Welford's loop.
"""

from __future__ import annotations

import math
from typing import Any

from ..costmodel._sampling import doubt_about_many, ratio_range, worst_doubt
from .claims import Claim, judged, spread
from .experiment import LABELS, SET_UPS, Results, RunSettings
from .heatmap import draw_heatmap

_OLD = [100, 1000, 10_000, 30_000, 100_000, 1_000_000]
_NEW = [2, 50, 500, 5000, 50_000]
_RIVALS = ("two_pass", "welford")


def measure(settings: RunSettings) -> Results:
    results: Results = {"n1": _OLD, "n2": _NEW}
    jobs = [(name, n1, n2) for n1 in _OLD for n2 in _NEW for name in ("pka", *_RIVALS)]
    timed = settings.time_set_ups(jobs)
    for backend, times in timed.items():
        results[backend] = {
            rival: [[times[rival, n1, n2] / times["pka", n1, n2] for n2 in _NEW] for n1 in _OLD]
            for rival in _RIVALS
        }
    claimed = [timed[it][name, 10**6, 500] for it in SET_UPS for name in ("two_pass", "pka")]
    row = [timed["numpy"][name, n1, 500] for name in ("two_pass", "pka") for n1 in _OLD]
    doubts = {"speed_up": worst_doubt(claimed), "break_even": doubt_about_many(row)}
    return results | {"repeats": ratio_range(*claimed[:2]), "doubts": doubts}


def claims(results: Results) -> list[Claim]:
    numpy, native = (
        [row[_NEW.index(500)] for row in results[set_up]["two_pass"]] for set_up in SET_UPS
    )
    first = next((n1 for n1, gain in zip(_OLD, numpy, strict=True) if gain > 1.1), None)
    return [
        Claim(
            "The speed-up is 454 at N1 = 1,000,000 and N2 = 500.",
            "Fig. 4",
            f"{spread(results['repeats'])} in NumPy, and {native[-1]:,.0f} in C++.",
            *judged(results["repeats"], 454 / 2, 454 * 2, "higher"),
            results["doubts"]["speed_up"],
        ),
        Claim(
            "The update starts to save time at about N1 = 30,000.",
            "Fig. 4",
            f"At N2 = 500 it saves a tenth or more from N1 = {first:,} in NumPy."
            if first
            else "It never saved a tenth.",
            *judged([first or math.inf], 10_000, 100_000, "lower"),
            results["doubts"]["break_even"],
        ),
    ]


def draw(results: Results, figure: Any) -> None:
    figure.set_figheight(7.5)
    for row, (backend, set_up) in zip(figure.subplots(2, 2), SET_UPS.items(), strict=True):
        for axes, rival in zip(row, _RIVALS, strict=True):
            draw_heatmap(
                axes, f"Over {LABELS[rival]}: {set_up}", _OLD, _NEW, results[backend][rival]
            )
