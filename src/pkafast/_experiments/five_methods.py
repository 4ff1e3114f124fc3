"""Five methods at N = 2,000,000

N1 = N2, best of seven (of two in a quick run), in the paper's set-up and in native code.
"""

from __future__ import annotations

from typing import Any

from ..costmodel._measure import measure_in_turns
from .experiment import COLOURS, LABELS, SET_UPS, Claim, Results, Settings, within_factor

_METHODS = ("two_pass", "chan", "pka", "welford", "ross")
_PAPER_MS = {"two_pass": 35.2, "chan": 2.1, "pka": 2.8, "welford": 449.0}


def measure(settings: Settings) -> Results:
    jobs = [(name, 10**6, 10**6) for name in _METHODS]
    results: Results = {}
    for backend in SET_UPS:
        times = measure_in_turns(jobs, backend, 0, rounds=2 if settings.quick else 7)
        results[backend] = {job[0]: seconds for job, seconds in times.items()}
    return results


def claims(results: Results) -> list[Claim]:
    numpy, native = results["numpy"], results["native"]
    found = []
    for slow, fast in (("two_pass", "pka"), ("welford", "pka")):
        claimed, measured = _PAPER_MS[slow] / _PAPER_MS[fast], numpy[slow] / numpy[fast]
        found.append(
            Claim(
                f"At N = 2,000,000, {LABELS[slow]} takes {claimed:.3g} times as long as "
                f"{LABELS[fast]} "
                f"({_PAPER_MS[slow]:g} and {_PAPER_MS[fast]:g} ms).",
                f"{measured:.3g} times ({numpy[slow] * 1e3:.3g} and {numpy[fast] * 1e3:.3g} ms).",
                within_factor(measured, claimed),
            )
        )
    alike = numpy["pka"] / numpy["chan"]
    found.append(
        Claim(
            "Chan and PKA cost about the same (2.1 and 2.8 ms).",
            f"PKA takes {alike:.2f} times as long as Chan.",
            within_factor(alike, 1),
        )
    )
    before, after = (times["welford"] / times["pka"] for times in (numpy, native))
    gap = (
        f"Welford takes {before:.0f} times as long as PKA in Python, and {after:.0f} times in C++."
    )
    return [
        *found,
        Claim("Native code would narrow the gap but not close it.", gap, 1 < after < before),
    ]


def draw(results: Results, figure: Any) -> None:
    for axes, (backend, title) in zip(
        figure.subplots(1, 2, sharey=True), SET_UPS.items(), strict=True
    ):
        milliseconds = [results[backend][name] * 1e3 for name in _METHODS]
        bars = axes.bar(
            [LABELS[name] for name in _METHODS],
            milliseconds,
            color=[COLOURS[name] for name in _METHODS],
            log=True,
        )
        axes.bar_label(bars, fmt="%.3g", label_type="center")
        axes.set(title=title, ylabel="milliseconds")
        axes.set_ylim(bottom=min(results["native"].values()) * 1e3 / 3)
        if backend == "numpy":
            axes.plot(list(_PAPER_MS.values()), "k_", ms=30, label="in the paper")
            axes.legend()
