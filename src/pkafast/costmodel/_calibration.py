"""A model of this machine, fitted to a few seconds of measurements."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._input.arguments import finite_number
from .._input.piece import Array
from ..algorithms._backends import NAMES
from ._formulas import checked_sizes
from ._measure import Job, measure_in_turns, values_read

BATCH_METHODS = ("two_pass", "pka", "chan")
_SECONDS = 7.0
# Candidate capacities in bytes. They are fitted, because a shared cache is smaller than it claims.
_CAPACITIES = tuple(
    [round(2 ** (half / 2)) for half in range(2 * low, 2 * high + 1)]
    for low, high in ((14, 17), (18, 22), (23, 27))
)


def _features(values: int, lanes: int, caches: tuple[int, ...]) -> list[float]:
    """Return the vectors read, and how many of them miss each cache."""
    vectors = math.ceil(values / lanes)
    # A cache starts to miss at two thirds of its capacity, and always misses at twice.
    shares = [min(1, max(0, math.log(8 * values / size * 1.5, 3))) for size in caches]
    return [vectors, *(vectors * share for share in shares)]


@dataclass(frozen=True)
class MachineModel:
    """What the native algorithms cost on one machine. `calibrate` makes it. Times are in seconds.

    Every call pays `fixed`. Welford, Ross and Youngs-Cramer then pay a `latency` for each value.
    The batch methods pay `per_vector` for each `lanes` values, and a `miss_penalty` on top for
    each of the `cache_bytes` that their data overflows.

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

    def predict(self, algorithm: str, n1: float, n2: float) -> float:
        """Return the seconds that `measure` should report.

        >>> from pkafast.costmodel import MachineModel
        >>> MachineModel({"ross": 2}, {"ross": 5}, 8, 1, (), ()).predict("ross", 1e6, 10)
        52
        """
        values = values_read(algorithm, *checked_sizes(n1, n2))
        if algorithm not in BATCH_METHODS:
            return self.fixed[algorithm] + self.latency[algorithm] * values
        reads = _features(values, self.lanes, self.cache_bytes)
        costs = (self.per_vector, *self.miss_penalty)
        return self.fixed[algorithm] + sum(n * cost for n, cost in zip(reads, costs, strict=True))

    def tau(self, n1: float, n2: float) -> float:
        """Return the predicted time of `two_pass` over that of `pka`.

        >>> from pkafast.costmodel import MachineModel
        >>> MachineModel({"two_pass": 10, "pka": 10}, {}, 8, 1, (), ()).tau(800, 80)
        6.0
        """
        return self.predict("two_pass", n1, n2) / self.predict("pka", n1, n2)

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
    return max((i + 1 for i, it in enumerate(outcomes) if it != outcomes[-1]), default=0)


def training_jobs() -> list[Job]:
    """Return sizes of the form 3 * 2**k, and a few tiny ones, so that round numbers stay unseen."""
    sizes = [3 * 2**k for k in range(23)]
    jobs = [("two_pass", size - 3, 3) for size in sizes[3:]]
    for name in NAMES[1:]:
        longest = 20 if name == "pka" else 13
        jobs += [(name, 777, size) for size in [2, 4, *sizes[:longest]]]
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
    fixed, latency = {}, {}
    for name in set(NAMES) - set(BATCH_METHODS):
        jobs = [job for job in times if job[0] == name]
        rows = np.array([[1, n2] for _, _, n2 in jobs])
        fixed[name], latency[name] = _solve(rows, np.array([times[job] for job in jobs]))[
            0
        ].tolist()

    jobs = [job for job in times if job[0] in BATCH_METHODS]
    seconds = np.array([times[job] for job in jobs])

    def attempt(caches: tuple[int, ...]) -> tuple[Array, float]:
        rows = [
            [
                *(job[0] == name for name in BATCH_METHODS),
                *_features(values_read(*job), lanes, caches),
            ]
            for job in jobs
        ]
        return _solve(np.array(rows), seconds)

    caches = min(itertools.product(*_CAPACITIES), key=lambda sizes: attempt(sizes)[1])
    coefficients = attempt(caches)[0].tolist()
    fixed.update(zip(BATCH_METHODS, coefficients, strict=False))
    per_vector, *penalties = coefficients[len(BATCH_METHODS) :]
    return MachineModel(fixed, latency, lanes, per_vector, caches, tuple(penalties))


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
