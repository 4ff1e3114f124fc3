"""Sets one of the paper's claims beside what was measured."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ..costmodel._sampling import Timing, ratio_range, worst_doubt

# "better" and "worse" say how the method did. A model is not better for being further off, so its
# claims either hold or are "wrong".
Verdict = Literal["holds", "better", "worse", "wrong", "not run"]
# A prediction of τ_a holds if it is within this factor of the measurement.
AGREEMENT = 1.25


class Claim(NamedTuple):
    """What the paper says and where, and what was found. It `is_close` near a verdict's edge."""

    paper: str
    source: str
    measured: str
    verdict: Verdict
    is_close: bool = False
    doubt: str | None = None
    about: Literal["method", "model"] = "method"

    def as_json(self) -> dict[str, object]:
        """Return the fields, and whether the claim holds as stated."""
        holds = None if self.verdict == "not run" else self.verdict == "holds"
        return self._asdict() | {"holds": holds}


def right_if(holds: bool) -> Verdict:
    """Judge a claim that is simply right or wrong."""
    return "holds" if holds else "wrong"


def judged(
    repeats: Sequence[float],
    low: float,
    high: float,
    better: Literal["higher", "lower", None] = None,
) -> tuple[Verdict, bool]:
    """Judge the median against the range that agrees, and tell whether any repeat would differ."""

    def verdict(value: float) -> Verdict:
        if low <= value <= high or not better:
            return right_if(low <= value <= high)
        return "better" if (value > high) == (better == "higher") else "worse"

    return verdict(statistics.median(repeats)), len(set(map(verdict, repeats))) > 1


def figure(value: float) -> str:
    """Return three digits, or all those before the point."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def spread(repeats: Sequence[float]) -> str:
    """Return the median, and the range if there is one."""
    low, middle, high = map(figure, (min(repeats), statistics.median(repeats), max(repeats)))
    return middle if low == high else f"{middle} ({low} to {high})"


def ratios(pairs: dict[str, tuple[Timing, Timing]]) -> dict[str, dict[str, object]]:
    """Return the range of each named ratio of two times, and the doubt about it."""
    return {
        "repeats": {name: ratio_range(*pair) for name, pair in pairs.items()},
        "doubts": {name: worst_doubt(pair) for name, pair in pairs.items()},
    }
