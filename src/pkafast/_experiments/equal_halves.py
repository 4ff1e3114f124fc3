"""Update against recomputation, with N1 = N2

The time that PKA saves when the batch is as large as the old data.
"""

from __future__ import annotations

from typing import Any

from ..costmodel._sampling import doubt_about_many
from .claims import Claim, judged
from .experiment import SET_UPS, Results, RunSettings

_TOTALS = [10_000, *range(50_000, 500_001, 50_000)]


def measure(settings: RunSettings) -> Results:
    results: Results = {"total_sizes": _TOTALS}
    jobs = [(name, n // 2, n // 2) for n in _TOTALS for name in ("two_pass", "pka")]
    timed = settings.time_set_ups(jobs)
    results["doubt"] = doubt_about_many([it for times in timed.values() for it in times.values()])
    for backend, times in timed.items():
        results[backend] = {
            name: [times[job] for job in jobs if job[0] == name] for name in ("two_pass", "pka")
        }
    return results


def _saved(times: Results) -> list[float]:
    return [100 * (1 - new / old) for old, new in zip(times["two_pass"], times["pka"], strict=True)]


def claims(results: Results) -> list[Claim]:
    numpy, native = _saved(results["numpy"]), _saved(results["native"])
    return [
        Claim(
            "With N1 = N2, up to N = 500,000, the update takes 22% to 76% less time.",
            "Fig. 2",
            f"{min(numpy):.0f}% to {max(numpy):.0f}% less in NumPy, and "
            f"{min(native):.0f}% to {max(native):.0f}% in C++.",
            *judged(numpy, 22, 76, "higher"),
            results["doubt"],
        )
    ]


def draw(results: Results, figure: Any) -> None:
    axes = figure.subplots()
    axes.axhspan(22, 76, color="0.9", label="the paper's range")
    for backend, label in SET_UPS.items():
        axes.plot(results["total_sizes"], _saved(results[backend]), "o-", label=label)
    axes.set(xlabel="N = N1 + N2", ylabel="time saved by the update, %")
    axes.legend()
