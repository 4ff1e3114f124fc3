"""A model of this machine, fitted to a few seconds of measurements."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._core import finite_number
from .._input.piece import Array
from ..algorithms._backends import NAMES
from ._formulas import checked_sizes
from ._measure import ROUTINES, Job, Statistic, measure_in_turns, routine_of, values_read

_SECONDS = 7.0
# The routines that share a loop over their data, and so a cost for reading it.
_READERS = {
    "variance": ("two_pass", "pka", "chan"),
    "update": ("update",),
    "covariance": ("two_pass covariance", "pka covariance"),
}
_READER_OF = {routine: reader for reader, own in _READERS.items() for routine in own}
# Candidate capacities in bytes. They are fitted, because a shared cache is smaller than it claims.
_CAPACITIES = tuple(
    [round(2 ** (step / fineness)) for step in range(fineness * low, fineness * high + 1)]
    for low, high, fineness in ((14, 17, 1), (18, 22, 2), (22, 27, 4))
)


def _reads(routine: str, values: Any, lanes: int, caches: tuple[int, ...]) -> list[Any]:
    """Return the vectors read, and how many of them miss each cache."""
    vectors, size = -(-values // lanes), values * (16 if routine.endswith("covariance") else 8)
    # A cache keeps as much of the data as it can hold.
    return [vectors, *(vectors * np.maximum(0, 1 - cache / size) for cache in caches)]


@dataclass(frozen=True)
class MachineModel:
    """What the native algorithms cost on one machine. `calibrate` makes it. Times are in seconds.

    Every call pays `fixed`. Welford, Ross and Youngs-Cramer then pay a `latency` for each value.
    The batch methods pay `per_vector` for each `lanes` values, and a `miss_penalty` on top for
    the share of their data that overflows each of the `cache_bytes`. `other_reads` has the same
    costs, in that order, for "update" and for "covariance".

    >>> from pkafast.costmodel import calibrate
    >>> len(calibrate(seconds=0).cache_bytes)
    3
    """

    fixed: Mapping[str, float]
    latency: Mapping[str, float]
    lanes: int
    per_vector: float
    cache_bytes: tuple[int, ...]
    miss_penalty: tuple[float, ...]
    other_reads: Mapping[str, tuple[float, ...]] | None = None

    def predict(
        self, algorithm: str, n1: float, n2: float, *, statistic: Statistic = "variance"
    ) -> float:
        """Return the seconds that `measure` should report.

        >>> from pkafast.costmodel import MachineModel
        >>> MachineModel({"ross": 2}, {"ross": 5}, 8, 1, (), ()).predict("ross", 1e6, 10)
        52
        """
        routine = routine_of(algorithm, statistic)
        values = values_read(routine, *checked_sizes(n1, n2))
        if routine not in self.fixed:
            raise ValueError(f"this model was not fitted for {routine}: call calibrate again")
        if routine not in _READER_OF:
            return self.fixed[routine] + self.latency[routine] * values
        costs = {"variance": (self.per_vector, *self.miss_penalty), **(self.other_reads or {})}
        reads = _reads(routine, values, self.lanes, self.cache_bytes)
        return self.fixed[routine] + float(np.dot(reads, costs[_READER_OF[routine]]))

    def tau(self, n1: float, n2: float, *, statistic: Statistic = "variance") -> float:
        """Return the predicted time of `two_pass` over that of `pka`.

        >>> from pkafast.costmodel import MachineModel
        >>> MachineModel({"two_pass": 10, "pka": 10}, {}, 8, 1, (), ()).tau(800, 80)
        6.0
        """
        recompute = self.predict("two_pass", n1, n2, statistic=statistic)
        return recompute / self.predict("pka", n1, n2, statistic=statistic)

    def crossover(self, a: str, b: str, n1: float = 1e6) -> int:
        """Return the batch size from which the one that wins on large batches stays ahead.

        >>> from pkafast.costmodel import MachineModel
        >>> MachineModel({"pka": 30, "ross": 2}, {"ross": 5}, 8, 1, (), ()).crossover("pka", "ross")
        6
        """
        sizes = [*range(1, 1024), *(round(2 ** (k / 16)) for k in range(160, 320))]
        a_wins = [self.predict(a, n1, n2) < self.predict(b, n1, n2) for n2 in sizes]
        return sizes[settled_from(a_wins)]


def settled_from(outcomes: list[bool]) -> int:
    """Return the index from which all outcomes equal the last."""
    return max((i + 1 for i, outcome in enumerate(outcomes) if outcome != outcomes[-1]), default=0)


def training_jobs() -> list[Job]:
    """Return sizes of the forms 3 * 2**k and 17 * 2**k, so that round numbers stay unseen."""
    sizes = sorted([2, 4, *(3 * 2**k for k in range(23)), *(17 * 2**k for k in range(20))])
    jobs = []
    for routine in ROUTINES:
        if routine.startswith("two_pass"):
            jobs += [(routine, size - 3, 3) for size in sizes if size > 20]
        else:
            longest = 2e4 if routine in NAMES[2:] else 2e7 if routine == "update" else 2e6
            jobs += [(routine, 777, size) for size in sizes if size < longest]
    return jobs


def _solve(rows: Array, seconds: Array) -> tuple[Array, float]:
    """Return coefficients, none negative, with least squared relative error, and that error."""
    scaled, used = rows / seconds[:, None], np.ones(rows.shape[1], bool)
    while True:
        coefficients = np.zeros(len(used))
        coefficients[used] = np.linalg.lstsq(scaled[:, used], np.ones(len(seconds)))[0]
        if coefficients.min() >= 0:
            return coefficients, float(np.sum((scaled @ coefficients - 1) ** 2))
        used[coefficients.argmin()] = False


def fit(times: Mapping[Job, float], lanes: int) -> MachineModel:
    """Return the model that best explains some measurements."""

    def measured(routines: tuple[str, ...]) -> tuple[list[Array], Array, Array]:
        """Return which jobs are of each routine, their sizes and their seconds."""
        jobs = [job for job in times if job[0] in routines]
        marks = [np.array([job[0] == routine for job in jobs]) for routine in routines]
        return (
            marks,
            np.array([values_read(*job) for job in jobs]),
            np.array([times[job] for job in jobs]),
        )

    fixed, latency = {}, {}
    for name in (name for name in NAMES if name not in _READER_OF):
        marks, values, seconds = measured((name,))
        fixed[name], latency[name] = _solve(np.transpose([*marks, values]), seconds)[0].tolist()

    data = {reader: measured(routines) for reader, routines in _READERS.items()}

    def attempt(reader: str, caches: tuple[int, ...]) -> tuple[Array, float]:
        marks, values, seconds = data[reader]
        return _solve(np.transpose([*marks, *_reads(reader, values, lanes, caches)]), seconds)

    candidates = itertools.product(*_CAPACITIES)
    caches = min(candidates, key=lambda sizes: sum(attempt(reader, sizes)[1] for reader in data))
    reads = {}
    for reader, routines in _READERS.items():
        coefficients = attempt(reader, caches)[0].tolist()
        fixed.update(zip(routines, coefficients, strict=False))
        reads[reader] = tuple(coefficients[len(routines) :])
    per_vector, *penalties = reads.pop("variance")
    return MachineModel(fixed, latency, lanes, per_vector, caches, tuple(penalties), reads)


def calibrate(*, seconds: float = _SECONDS) -> MachineModel:
    """Measure the native algorithms for about `seconds`, plus a second or two, and fit a model.

    >>> from pkafast.costmodel import calibrate
    >>> calibrate(seconds=0).predict("pka", 1e6, 500) > 0
    True
    """
    return fit(
        measure_in_turns(training_jobs(), "native", finite_number("seconds", seconds)),
        _core.lanes(),
    )
