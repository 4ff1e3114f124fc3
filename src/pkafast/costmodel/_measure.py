"""Times the algorithms inside their backend, with no Python call per repeat."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable
from typing import Literal

import numpy as np

from .. import _core
from .._core import one_of
from ..algorithms._backends import NAMES, Backend
from ._formulas import checked_sizes
from ._timers import timers_of

SEED = 8086
# A routine, the size of the old data, and the size of the batch.
Job = tuple[str, int, int]
Statistic = Literal["variance", "covariance"]
# A routine is an algorithm for one statistic. The last three are native only.
ROUTINES = (*NAMES, "update", "two_pass covariance", "pka covariance")

_MOST_VALUES = 10**9
# Long enough to hide the clock, and short enough to slip between disturbances.
_SAMPLE_SECONDS = 3e-4


def routine_of(algorithm: str, statistic: Statistic) -> str:
    """Return the name of an algorithm's routine for a statistic."""
    one_of("algorithm", algorithm, (*NAMES, "update"))
    if one_of("statistic", statistic, ("variance", "covariance")) == "variance":
        return algorithm
    if f"{algorithm} covariance" not in ROUTINES:
        raise ValueError(f"covariance is timed for two_pass and pka, not for {algorithm}")
    return f"{algorithm} covariance"


def values_read(routine: str, n1: int, n2: int) -> int:
    """Return how many values, or pairs of them, a routine looks at."""
    return n1 + n2 if routine.startswith("two_pass") else n2


def _once_warm(sample: Callable[[], float]) -> float:
    """A large cache takes several passes to fill, so samples go on until they stop improving."""
    times = [sample()]
    while (
        times[0] < 0.02
        and len(times) < 12
        and (len(times) < 4 or min(times[-2:]) < 0.98 * min(times[:-2]))
    ):
        times.append(sample())
    return min(times)


def measure_in_turns(
    jobs: Iterable[Job], backend: Backend, seconds: float, rounds: int = 3
) -> dict[Job, float]:
    """Return each job's best seconds per call. The jobs take turns, so drift hits all alike.

    They go round for about `seconds`, and at least `rounds` times.
    """
    jobs, timers = list(dict.fromkeys(jobs)), timers_of(backend)
    longest = max(values_read(*job) for job in jobs)
    if longest > _MOST_VALUES:
        raise ValueError(f"a measurement may read at most {_MOST_VALUES:,} values, not {longest:,}")
    # The values do not affect the time, so a short random stretch is repeated.
    data = np.resize(np.random.default_rng(SEED).normal(size=min(longest, 1 << 16)), longest)

    others = np.negative(
        data[: max([values_read(*job) for job in jobs if " " in job[0]], default=0)]
    )

    def sampler(algorithm: str, n1: int, n2: int) -> Callable[[], float]:
        def run(repeats: int) -> float:
            if algorithm.endswith("covariance"):
                count, size = (0, n1 + n2) if algorithm.startswith("two_pass") else (max(n1, 1), n2)
                return _core.time_covariance(count, data[:size], others[:size], repeats)[0]
            if algorithm == "two_pass":
                return timers.time_two_pass(data[:n1], data[n1 : n1 + n2], repeats)[0]
            return timers.time_update(algorithm, float(n1), data[:n2], repeats)[0]

        repeats = 1
        while (taken := run(repeats)) < _SAMPLE_SECONDS:
            repeats = math.ceil(repeats * min(100, 1.5 * _SAMPLE_SECONDS / max(taken, 1e-9)))
        return lambda: run(repeats) / repeats

    samplers = {job: sampler(*job) for job in jobs}
    best = dict.fromkeys(jobs, math.inf)
    deadline = time.perf_counter() + seconds
    while (rounds := rounds - 1) >= 0 or time.perf_counter() < deadline:
        for job, sample in samplers.items():
            best[job] = min(best[job], _once_warm(sample))
    return best


def measure(
    algorithm: str,
    n1: float,
    n2: float,
    *,
    backend: Backend = "native",
    statistic: Statistic = "variance",
) -> float:
    """Return the best seconds that an algorithm of `pkafast.algorithms` takes, with warm caches.

    "update" is the tuned kernel behind `pkafast.update`, on one thread and without the Python call.

    >>> from pkafast.costmodel import measure
    >>> measure("pka", 1e6, 500) > 0
    True
    """
    job = (routine_of(algorithm, statistic), *checked_sizes(n1, n2))
    if job[0] not in NAMES and backend != "native":
        raise ValueError("covariance and the tuned update are timed in the native backend only")
    return measure_in_turns([job], backend, seconds=0.1)[job]
