"""Times the algorithms inside their backend, with no Python call per repeat."""

from __future__ import annotations

import functools
import logging
from collections.abc import Iterable
from typing import Literal

import numpy as np

from .. import _core
from .._core import finite_number, one_of
from .._input.piece import Array
from ..algorithms._backends import NAMES, AlgorithmBackend
from ._formulas import checked_sizes
from ._sampling import LEAST_SECONDS, Sampler, best_times, warm_sampler
from ._timers import timers_of

SEED = 8086
# A routine, the size of the old data, and the size of the batch.
Job = tuple[str, int, int]
TimedStatistic = Literal["variance", "covariance"]
# A routine is an algorithm for one statistic. The last three are native only.
ROUTINES = (*NAMES, "update", "two_pass covariance", "pka covariance")

_MOST_VALUES = 10**9
_PAGE_BYTES = 4096


def routine_of(algorithm: str, statistic: TimedStatistic) -> str:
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


def checked_seconds(seconds: float) -> float:
    """Return a limit on the time to sample for."""
    return max(0.0, finite_number("seconds", seconds))


def log_doubt(doubt: str | None, seconds: float) -> None:
    """Tell a caller who allowed enough time. Unlike a warning, this cannot become an error."""
    if doubt and seconds >= LEAST_SECONDS:
        logging.getLogger("pkafast").warning("pkafast.costmodel: %s", doubt)


def _aligned_values(count: int, offset: int) -> Array:
    """Return values that start `offset` bytes into a page.

    A vector that straddles two cache lines is slower to load, so where NumPy happened to put an
    array would decide up to a third of its time.
    """
    room = np.empty(count + _PAGE_BYTES // 8)
    values = room[(offset - room.ctypes.data) % _PAGE_BYTES // 8 :][:count]
    # The values do not affect the time, so a short random stretch is repeated.
    stretch = np.random.default_rng(SEED + offset).normal(size=min(count, 1 << 16))
    for start in range(0, count, 1 << 16):
        values[start : start + stretch.size] = stretch[: count - start]
    return values


def samplers_of(jobs: Iterable[Job], backend: AlgorithmBackend) -> dict[Job, Sampler]:
    """Return a sampler for each job. They share their data."""
    jobs, timers = list(dict.fromkeys(jobs)), timers_of(backend)
    longest = max(values_read(*job) for job in jobs)
    if longest > _MOST_VALUES:
        raise ValueError(f"a measurement may read at most {_MOST_VALUES:,} values, not {longest:,}")
    pairs = max((values_read(*job) for job in jobs if job[0].endswith("covariance")), default=0)
    # Half a page apart, the two columns do not compete for the same places in a cache.
    data, others = _aligned_values(longest + 8, 0), _aligned_values(pairs, _PAGE_BYTES // 2)

    def run(routine: str, n1: int, n2: int, repeats: int) -> float:
        if routine.endswith("covariance"):
            count, size = (0, n1 + n2) if routine.startswith("two_pass") else (max(n1, 1), n2)
            return _core.time_covariance(count, data[:size], others[:size], repeats)[0]
        if routine == "two_pass":
            batch = data[n1 + -n1 % 8 :][:n2]  # on a cache line of its own
            return timers.time_two_pass(data[:n1], batch, repeats)[0]
        return timers.time_update(routine, float(n1), data[:n2], repeats)[0]

    return {job: warm_sampler(functools.partial(run, *job)) for job in jobs}


def measure(
    algorithm: str,
    n1: float,
    n2: float,
    *,
    backend: AlgorithmBackend = "native",
    statistic: TimedStatistic = "variance",
    seconds: float = 20,
) -> float:
    """Return the best time that an algorithm takes, with warm caches.

    It samples for six seconds, and then goes on until the best time has been confirmed. If that
    fails, or the host is busy, the logger "pkafast" gets a warning.

    Parameters
    ----------
    algorithm : str
        The name of a function in `pkafast.algorithms`, or "update". That is the kernel behind
        `pkafast.update`, on one thread and without the Python call.
    n1, n2 : int
        The numbers of old and of new values.
    backend : {"native", "numba", "numpy"}
        Whether to time the algorithm in C++, in Numba, or in NumPy and Python.
    statistic : {"variance", "covariance"}
        Covariance is timed for "two_pass" and "pka", in C++.
    seconds : float
        When to stop sampling. Below six, nothing is confirmed and nothing is logged. The algorithm
        is always called at least four times.

    Returns
    -------
    float
        The seconds of one call.

    Examples
    --------
    >>> from pkafast.costmodel import measure
    >>> measure("pka", 1e6, 500, seconds=0.1) > 0
    True
    """
    job = (routine_of(algorithm, statistic), *checked_sizes(n1, n2))
    if job[0] not in NAMES and backend != "native":
        raise ValueError("covariance and the tuned update are timed in the native backend only")
    seconds = checked_seconds(seconds)
    found = best_times(samplers_of([job], backend), seconds)[job]
    log_doubt(found.doubt, seconds)
    return float(found)
