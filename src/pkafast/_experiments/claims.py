"""Sets one of the paper's claims beside what was measured."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ..algorithms._backends import Backend
from ..costmodel._measure import Job, measure_in_turns

# "better" and "worse" say how the method did. "wrong" is for a claim that has no such direction.
Verdict = Literal["holds", "better", "worse", "wrong", "not run"]
REPEATS = 5


class Claim(NamedTuple):
    """What the paper says and where, and what was found. It `is_close` near a verdict's edge."""

    paper: str
    source: str
    measured: str
    verdict: Verdict
    is_close: bool = False

    def as_json(self) -> dict[str, object]:
        """Return the fields, and whether the claim holds as stated."""
        holds = None if self.verdict == "not run" else self.verdict == "holds"
        return self._asdict() | {"holds": holds}


def right_if(holds: bool) -> Verdict:
    """Judge a claim that is simply right or wrong."""
    return "holds" if holds else "wrong"


def judged(
    repeats: Sequence[float], low: float, high: float, higher_is_better: bool = True
) -> tuple[Verdict, bool]:
    """Judge the median against the range that agrees, and tell whether any repeat would differ."""

    def verdict(value: float) -> Verdict:
        if low <= value <= high:
            return "holds"
        return "better" if (value > high) == higher_is_better else "worse"

    return verdict(statistics.median(repeats)), len(set(map(verdict, repeats))) > 1


def figure(value: float) -> str:
    """Return three digits, or all those before the point."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def spread(repeats: Sequence[float]) -> str:
    """Return the median, and the range if there is one."""
    low, middle, high = map(figure, (min(repeats), statistics.median(repeats), max(repeats)))
    return middle if low == high else f"{middle} ({low} to {high})"


def repeated_ratio(slow: Job, fast: Job, backend: Backend, seconds: float) -> list[float]:
    """Return one time over another, from each of several separate measurements."""
    runs = (measure_in_turns([slow, fast], backend, seconds / REPEATS, 2) for _ in range(REPEATS))
    return [times[slow] / times[fast] for times in runs]
