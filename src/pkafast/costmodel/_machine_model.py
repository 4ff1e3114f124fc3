"""The calibrated model: what each native algorithm pays for, and how much."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._formulas import checked_sizes
from ._measure import Job, TimedStatistic, routine_of, values_read

# The routines that share a loop over their data, and so a cost for reading it.
READERS = {
    "variance": ("two_pass", "pka", "chan"),
    "update": ("update",),
    "covariance": ("two_pass covariance", "pka covariance"),
}
READER_OF = {routine: reader for reader, own in READERS.items() for routine in own}
# The main loop of each reader takes this many vectors a step.
_VECTORS_PER_STEP = 4


def runs_of(job: Job) -> tuple[int, int]:
    """Return the lengths of the two stretches that a job reads. The second may be empty."""
    return job[1:] if job[0] == "two_pass" else (values_read(*job), 0)


def reads(
    reader: str, runs: Any, lanes: int, caches: Sequence[int], sharpness: Sequence[float]
) -> list[Any]:
    """Return the vectors in some runs, and then how many of them miss each cache."""
    vectors = np.sum(-(-runs // lanes), axis=-1)
    size = np.sum(runs, axis=-1) * (16 if reader == "covariance" else 8)
    shapes = itertools.zip_longest(caches, sharpness, fillvalue=1)
    return [vectors, *(vectors * (1 - np.minimum(1, cache / size) ** k) for cache, k in shapes)]


def ends(runs: Any, lanes: int, start_vectors: int) -> list[Any]:
    """Return how many vectors are at the start of a run, and how many in its tail."""
    tails = runs % (_VECTORS_PER_STEP * lanes)
    starts = np.minimum(-(-runs // lanes), start_vectors)
    return [np.sum(starts, axis=-1), np.sum(-(-tails // lanes), axis=-1)]


@dataclass(frozen=True)
class MachineModel:
    """What the native algorithms cost on one machine. `calibrate` makes it. Times are in seconds.

    Attributes
    ----------
    fixed : dict
        What each algorithm pays for a call.
    latency : dict
        What Welford, Ross and Youngs-Cramer pay for each value.
    lanes : int
        The number of values in a SIMD vector.
    per_vector : float
        What two-pass, PKA and Chan pay for each vector.
    cache_bytes : tuple of int
        The capacity of each cache.
    miss_penalty : tuple of float
        What two-pass, PKA and Chan pay on top for a vector that misses each cache.
    other_reads : dict
        The cost of a vector and the miss penalties, for "update" and for "covariance".
    cache_sharpness : tuple of float
        Of data that does not fit, a cache keeps the share `(capacity / size) ** sharpness`. With
        1 it keeps as much as it can hold. With a large value it evicts each line before its reuse.
    start_vectors : int
        The number of vectors that a loop reads before it reaches its full speed.
    end_costs : dict
        What each of those first vectors costs on top, and what each in the tail does. The tail
        is what is left after the last whole step of four vectors. The keys are "variance",
        "update" and "covariance".
    doubt : str or None
        Why the measurements behind the model cannot be trusted, or None if they can.

    Examples
    --------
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
    cache_sharpness: tuple[float, ...] = ()
    start_vectors: int = 0
    end_costs: Mapping[str, tuple[float, ...]] | None = None
    doubt: str | None = None

    def predict(
        self, algorithm: str, n1: float, n2: float, *, statistic: TimedStatistic = "variance"
    ) -> float:
        """Return the time that `measure` should report.

        Parameters
        ----------
        algorithm : str
            The name of a function in `pkafast.algorithms`, or "update".
        n1, n2 : int
            The numbers of old and of new values.
        statistic : {"variance", "covariance"}
            Covariance is modelled for "two_pass" and "pka".

        Returns
        -------
        float
            The seconds of one call.

        Examples
        --------
        >>> from pkafast.costmodel import MachineModel
        >>> MachineModel({"ross": 2}, {"ross": 5}, 8, 1, (), ()).predict("ross", 1e6, 10)
        52
        """
        routine = routine_of(algorithm, statistic)
        job = (routine, *checked_sizes(n1, n2))
        if routine not in self.fixed:
            raise ValueError(f"this model was not fitted for {routine}: call calibrate again")
        if routine not in READER_OF:
            return self.fixed[routine] + self.latency[routine] * values_read(*job)
        reader, runs = READER_OF[routine], np.array(runs_of(job), float)
        costs = {"variance": (self.per_vector, *self.miss_penalty), **(self.other_reads or {})}
        counts = reads(reader, runs, self.lanes, self.cache_bytes, self.cache_sharpness)
        seconds = np.dot(counts, costs[reader])
        if self.end_costs:
            seconds += np.dot(ends(runs, self.lanes, self.start_vectors), self.end_costs[reader])
        return self.fixed[routine] + float(seconds)

    def tau(self, n1: float, n2: float, *, statistic: TimedStatistic = "variance") -> float:
        """Return the predicted acceleration factor τ_a.

        Parameters
        ----------
        n1, n2 : int
            The numbers of old and of new values.
        statistic : {"variance", "covariance"}
            The statistic that is updated.

        Returns
        -------
        float
            The time of "two_pass" divided by the time of "pka".

        Examples
        --------
        >>> from pkafast.costmodel import MachineModel
        >>> MachineModel({"two_pass": 10, "pka": 10}, {}, 8, 1, (), ()).tau(800, 80)
        6.0
        """
        recompute = self.predict("two_pass", n1, n2, statistic=statistic)
        return recompute / self.predict("pka", n1, n2, statistic=statistic)

    def crossover(self, a: str, b: str, n1: float = 1e6) -> int:
        """Return the batch size at which one algorithm overtakes another for good.

        Parameters
        ----------
        a, b : str
            Two algorithms, in either order.
        n1 : int
            The number of old values.

        Returns
        -------
        int
            The least batch size from which the winner on large batches always wins.

        Examples
        --------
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
