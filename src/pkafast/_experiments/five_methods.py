"""Five methods across N

The best times with N1 = N2, in the paper's set-up and in native code. The crosses are the paper's
own times. Chan's line lies under PKA's, and Ross's close to Welford's.
"""

from __future__ import annotations

from typing import Any

from ..costmodel._sampling import worst_doubt
from .claims import Claim, figure, judged, ratios, right_if, spread
from .experiment import COLOURS, LABELS, SET_UPS, Results, RunSettings

_METHODS = ("two_pass", "chan", "pka", "welford", "ross")
_PAPER_MS = {"two_pass": 35.2, "chan": 2.1, "pka": 2.8, "welford": 449.0}
_TOTALS = [20, 200, 2000, 20_000, 200_000, 2_000_000]


def measure(settings: RunSettings) -> Results:
    jobs = [(name, n // 2, n // 2) for n in _TOTALS for name in _METHODS]
    results: Results = {"total_sizes": _TOTALS, "across": {}}
    for backend, times in settings.time_set_ups(jobs).items():
        across = {name: [times[job] for job in jobs if job[0] == name] for name in _METHODS}
        results["across"][backend] = across
        results[backend] = {name: seconds[-1] for name, seconds in across.items()}
    longest = results["numpy"]
    results |= ratios({it: (longest[it], longest["pka"]) for it in ("two_pass", "welford", "chan")})
    results["doubts"]["gap"] = worst_doubt(
        results[set_up][name] for set_up in SET_UPS for name in ("welford", "pka")
    )
    return results


def claims(results: Results) -> list[Claim]:
    repeats, doubts, found = results["repeats"], results["doubts"], []
    for slow in ("two_pass", "welford"):
        claimed = _PAPER_MS[slow] / _PAPER_MS["pka"]
        found.append(
            Claim(
                f"At N = 2,000,000, PKA is {claimed:.3g} times as fast as {LABELS[slow]}.",
                "Fig. 3",
                f"{spread(repeats[slow])} times, in NumPy and Python.",
                *judged(repeats[slow], claimed / 2, claimed * 2, "higher"),
                doubts[slow],
            )
        )
    before, after = (results[set_up]["welford"] / results[set_up]["pka"] for set_up in SET_UPS)
    return [
        *found,
        Claim(
            "Chan and PKA cost about the same (2.1 and 2.8 ms).",
            "Fig. 3",
            f"Chan takes {spread(repeats['chan'])} times as long as PKA.",
            *judged(repeats["chan"], 0.5, 2),
            doubts["chan"],
        ),
        Claim(
            "Native code would narrow the gap to Welford, but not close it.",
            "Section 3",
            f"Welford takes {figure(before)} times as long as PKA in Python, and {figure(after)} "
            "times in C++.",
            right_if(1 < after < before),
            doubt=doubts["gap"],
        ),
    ]


def draw(results: Results, figure: Any) -> None:
    for axes, (backend, title) in zip(
        figure.subplots(1, 2, sharey=True), SET_UPS.items(), strict=True
    ):
        for name, seconds in results["across"][backend].items():
            style = "s--" if name in ("chan", "ross") else "o-"
            milliseconds = [1e3 * each for each in seconds]
            axes.loglog(
                results["total_sizes"],
                milliseconds,
                style,
                ms=4,
                color=COLOURS[name],
                label=LABELS[name],
            )
            if backend == "numpy" and name in _PAPER_MS:
                axes.plot(1.4 * _TOTALS[-1], _PAPER_MS[name], "x", color=COLOURS[name])
        axes.set(title=title, xlabel="N = N1 + N2", ylabel="milliseconds")
    axes.legend()
