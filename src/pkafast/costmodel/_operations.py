"""Measures what one addition, multiplication or division costs."""

import functools
import itertools
import operator
import statistics
import time
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from .._core import PROBE_CHAINS, one_of
from ..algorithms._backends import BACKENDS, AlgorithmBackend
from ._formulas import UnitCosts
from ._measure import checked_seconds, log_doubt
from ._sampling import Sampler, Timing, best_times, worst_doubt
from ._timers import timers_of

Kind = Literal["latency", "throughput", "single"]

SYMBOLS = {"add": "+", "multiply": "*", "divide": "/"}
# Every step rounds, no chain overflows, and division gets no easy operand.
START, OPERAND = 1.2345678901234567, 1.0000001234567891
_DOUBLING_TOLERANCE = 0.2


class OperationCost(NamedTuple):
    """The seconds that one instruction takes on `lanes` values.

    Attributes
    ----------
    operation : {"add", "multiply", "divide"}
        The instruction.
    kind : {"latency", "throughput", "single"}
        For latency, each step waits for the one before. For throughput, twelve such chains run
        side by side. "single" is the paper's way: one interpreted operation between two readings
        of the clock.
    lanes : int
        The number of values in the instruction.
    seconds : float
        The median of the best three passes.
    low, high : float
        Their quartiles.
    doubling : float
        How many times as long twice the steps took. It should be 2. A loop that the compiler had
        folded away would give 1.

    Examples
    --------
    >>> from pkafast.costmodel import measure_operations
    >>> measure_operations(seconds=0)[0][:3]
    ('add', 'latency', 1)
    """

    operation: str
    kind: Kind
    lanes: int
    seconds: float
    low: float
    high: float
    doubling: float


def _time_singly(symbol: str, steps: int) -> float:
    clock, total = time.perf_counter, 0.0
    operate = {"+": operator.add, "*": operator.mul, "/": operator.truediv}[symbol]
    for _ in range(steps):
        begin = clock()
        operate(START, OPERAND)
        total += clock() - begin
    return total


class Probe(NamedTuple):
    """One loop to time. It is run at its own length, and at twice that."""

    backend: AlgorithmBackend
    operation: str
    kind: Kind
    simd: bool


def probes_of(backend: AlgorithmBackend) -> list[Probe]:
    """Return every way in which a backend times each operation."""
    ways: list[tuple[Kind, bool]] = (
        [("latency", False), ("single", False)]
        if one_of("backend", backend, BACKENDS) == "numpy"
        else [("latency", False), ("throughput", False), ("latency", True), ("throughput", True)]
    )
    return [Probe(backend, operation, *way) for way in ways for operation in SYMBOLS]


def _seconds_per_step(probe: Probe, multiple: int) -> float:
    chains, symbol = PROBE_CHAINS if probe.kind == "throughput" else 1, SYMBOLS[probe.operation]
    steps = 2000 if probe.backend == "numpy" else 100_000
    if probe.kind == "single":
        return _time_singly(symbol, multiple * steps) / steps
    seconds, _ = timers_of(probe.backend).time_operation(
        symbol, probe.simd, chains > 1, multiple * steps, START, OPERAND
    )
    return seconds / (steps * chains)


def probe_samplers(probes: Iterable[Probe]) -> dict[tuple[Probe, int], Sampler]:
    """Return a sampler for each probe and each multiple of its length."""
    samplers: dict[tuple[Probe, int], Sampler] = {
        key: functools.partial(_seconds_per_step, *key) for key in itertools.product(probes, (1, 2))
    }
    for sample in samplers.values():
        sample()  # Numba compiles now, and not within the time for sampling
    return samplers


def cost_of(probe: Probe, times: Mapping[tuple[Probe, int], Timing]) -> OperationCost:
    """Return what a probe's two times say."""
    once, twice = times[probe, 1], times[probe, 2]
    low, median, high = statistics.quantiles(once.repeats, method="inclusive")
    lanes = timers_of(probe.backend).lanes() if probe.simd else 1
    return OperationCost(probe.operation, probe.kind, lanes, median, low, high, twice / once)


def doubt_about(probes: Iterable[Probe], times: Mapping[tuple[Probe, int], Timing]) -> str | None:
    """Return why some probes cannot be trusted: by their times, their doubling, or both."""
    probes = list(probes)
    doubling = max((times[it, 2] / times[it, 1] for it in probes), key=lambda it: abs(it - 2))
    doubts = [worst_doubt(times[it, 1] for it in probes)]
    if abs(doubling - 2) > _DOUBLING_TOLERANCE:
        doubts.append(f"twice the steps took {doubling:.2f} times as long, instead of 2")
    return "; ".join(filter(None, doubts)) or None


def _measure(probes: list[Probe], seconds: float) -> list[OperationCost]:
    seconds = checked_seconds(seconds)
    times = best_times(probe_samplers(probes), seconds)
    log_doubt(doubt_about(probes, times), seconds)
    return [cost_of(probe, times) for probe in probes]


def measure_operations(
    *, backend: AlgorithmBackend = "native", seconds: float = 20
) -> list[OperationCost]:
    """Measure an addition, a multiplication and a division in every way that a backend has.

    Parameters
    ----------
    backend : {"native", "numba", "numpy"}
        C++, Numba, or the Python interpreter.
    seconds : float
        When to stop sampling, as in `measure`.

    Returns
    -------
    list of OperationCost
        One for each operation and each way to time it.

    Examples
    --------
    >>> from pkafast.costmodel import measure_operations
    >>> sorted({cost.kind for cost in measure_operations(backend="numpy", seconds=0)})
    ['latency', 'single']
    """
    return _measure(probes_of(backend), seconds)


def measure_unit_costs(
    *, backend: AlgorithmBackend = "native", kind: Kind = "latency", seconds: float = 20
) -> UnitCosts:
    """Measure u_a and u_m, the times of one scalar addition and one scalar multiplication.

    Parameters
    ----------
    backend : {"native", "numba", "numpy"}
        C++, Numba, or the Python interpreter.
    kind : {"latency", "throughput", "single"}
        See `OperationCost`. The paper's model does one operation after another, so latency fits it.
    seconds : float
        When to stop sampling, as in `measure`.

    Returns
    -------
    UnitCosts
        The two times, in seconds.

    Examples
    --------
    >>> from pkafast.costmodel import measure_unit_costs
    >>> measure_unit_costs(seconds=0.1)
    UnitCosts(u_a=..., u_m=...)
    """
    scalar = [probe for probe in probes_of(backend) if not probe.simd]
    one_of("kind", kind, tuple(dict.fromkeys(probe.kind for probe in scalar)))
    add, multiply = _measure([probe for probe in scalar if probe.kind == kind][:2], seconds)
    return UnitCosts(add.seconds, multiply.seconds)
