"""Measures what one addition, multiplication or division costs."""

from __future__ import annotations

import itertools
import operator
import statistics
import time
from typing import Literal, NamedTuple

from .._core import PROBE_CHAINS, one_of
from ..algorithms._backends import Backend
from ._formulas import UnitCosts
from ._timers import timers_of

Kind = Literal["latency", "throughput", "single"]

SYMBOLS = {"add": "+", "multiply": "*", "divide": "/"}
# Every step rounds, no chain overflows, and division gets no easy operand.
START, OPERAND = 1.2345678901234567, 1.0000001234567891
_SAMPLES = 15


class OperationCost(NamedTuple):
    """The seconds that one instruction takes on `lanes` values.

    "latency" is a chain in which each step waits for the last, "throughput" is independent chains,
    and "single" is the paper's way: one interpreted operation between two readings of the clock.
    `seconds` is the median, `low` and `high` the quartiles. `doubling` is how much longer twice the
    steps took: about 2, where a loop that the compiler had folded away would give 1.

    >>> from pkafast.costmodel import measure_operations
    >>> measure_operations()[0][:3]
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


def _measure(backend: Backend, probes: list[tuple[str, Kind, bool]]) -> list[OperationCost]:
    timers = timers_of(backend)

    def per_step(operation: str, kind: Kind, simd: bool, multiple: int) -> float:
        chains = PROBE_CHAINS if kind == "throughput" else 1
        steps = (5000 if backend == "numpy" else 600_000) // chains
        if kind == "single":
            return _time_singly(SYMBOLS[operation], multiple * steps) / steps
        seconds, _ = timers.time_operation(
            SYMBOLS[operation], simd, chains > 1, multiple * steps, START, OPERAND
        )
        return seconds / (steps * chains)

    # The probes take turns, so that a change of clock speed moves them all alike.
    rounds = [
        [(per_step(*probe, 1), per_step(*probe, 2)) for probe in probes] for _ in range(_SAMPLES)
    ]
    costs = []
    for (operation, kind, simd), samples in zip(probes, zip(*rounds, strict=True), strict=True):
        low, median, high = statistics.quantiles([once for once, _ in samples])
        doubling = statistics.median(twice / once for once, twice in samples)
        costs.append(
            OperationCost(
                operation, kind, timers.lanes() if simd else 1, median, low, high, doubling
            )
        )
    return costs


def _ways(backend: Backend) -> list[tuple[Kind, bool]]:
    if backend == "numpy":
        return [("latency", False), ("single", False)]
    return [("latency", False), ("throughput", False), ("latency", True), ("throughput", True)]


def measure_operations(*, backend: Backend = "native") -> list[OperationCost]:
    """Measure all three operations in every way that a backend has. "numpy" is the interpreter.

    >>> from pkafast.costmodel import measure_operations
    >>> sorted({cost.kind for cost in measure_operations(backend="numpy")})
    ['latency', 'single']
    """
    probes = [(operation, *way) for way, operation in itertools.product(_ways(backend), SYMBOLS)]
    return _measure(backend, probes)


def measure_unit_costs(*, backend: Backend = "native", kind: Kind = "latency") -> UnitCosts:
    """Measure u_a and u_m on scalars. The model runs operations in turn, so latency fits it.

    >>> from pkafast.costmodel import measure_unit_costs
    >>> measure_unit_costs()
    UnitCosts(u_a=..., u_m=...)
    """
    one_of("kind", kind, tuple(way for way, simd in _ways(backend) if not simd))
    add, multiply = _measure(backend, [("add", kind, False), ("multiply", kind, False)])
    return UnitCosts(add.seconds, multiply.seconds)
