"""The cost model's timed loops, in Numba. `_timers.py` says what each does."""

from __future__ import annotations

import functools
import time
from typing import Any

from .._core import PROBE_CHAINS
from .._extras import require
from .._input.piece import Array
from .._numba.compile import STRICT, numba
from ..algorithms import _compiled

_ir = require("llvmlite.ir", extra="numba")
_loops = require("numba.core.cgutils", extra="numba")


@functools.cache
def lanes() -> int:
    """Return the doubles in the vectors that LLVM prefers on this CPU."""
    features = require("llvmlite.binding", extra="numba").get_host_cpu_features()
    return 4 if features.get("avx") else 2


@functools.cache
def probe(symbol: str, width: int, chains: int) -> Any:
    """Compile the loop from LLVM IR: Python has no way to ask for one vector instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        steps, start, operand = arguments
        operate = {"+": builder.fadd, "*": builder.fmul, "/": builder.fdiv}[symbol]
        lane = _ir.IntType(32)

        def spread(value: Any) -> Any:
            vector = _ir.VectorType(value.type, width)(None)
            for i in range(width):
                vector = builder.insert_element(vector, value, lane(i))
            return vector

        # Distinct starts, all of them used at the end, keep the chains and their lanes apart.
        slots = []
        for chain in range(chains):
            offsets = [start.type((chain * width + i) / 1024) for i in range(width)]
            first = builder.fadd(spread(start), _ir.VectorType(start.type, width)(offsets))
            slots.append(_loops.alloca_once_value(builder, first))
        operands = spread(operand)
        with _loops.for_range(builder, steps):
            for slot in slots:
                builder.store(operate(builder.load(slot), operands), slot)
        ends = [
            builder.extract_element(builder.load(slot), lane(i))
            for slot in slots
            for i in range(width)
        ]
        return builder.fadd(
            ends[0], builder.fmul(functools.reduce(builder.fadd, ends), start.type(0))
        )

    def typer(context: Any, steps: Any, start: Any, operand: Any) -> Any:
        return numba.float64(steps, start, operand), generate

    loop = numba.extending.intrinsic(typer)
    return numba.njit("f8(i8, f8, f8)", **STRICT)(
        lambda steps, start, operand: loop(steps, start, operand)
    )


@functools.cache
def _update_loop(name: str) -> Any:
    update = getattr(_compiled, name)

    def loop(count: float, batch: Array, repeats: int) -> float:
        mean, var = 0.0, 1.0
        for _ in range(repeats):
            mean, var = update(count, mean, var, batch, 0.0)
        return var

    return numba.njit("f8(f8, f8[::1], i8)", **STRICT)(loop)


@functools.cache
def _two_pass_loop() -> Any:
    two_pass = _compiled.two_pass

    def loop(old: Array, batch: Array, repeats: int) -> float:
        var = 0.0
        for _ in range(repeats):
            # The slice is always whole, but now no repeat can be skipped.
            _, var = two_pass(old[int(var < 0) :], batch, 0.0)
        return var

    return numba.njit("f8(f8[::1], f8[::1], i8)", **STRICT)(loop)


def _timed(loop: Any, *arguments: Any) -> tuple[float, float]:
    begin = time.perf_counter()
    result = loop(*arguments)
    return time.perf_counter() - begin, result


def time_operation(
    symbol: str, simd: bool, independent: bool, steps: int, start: float, operand: float, /
) -> tuple[float, float]:
    """Time one call of a probe."""
    loop = probe(symbol, lanes() if simd else 1, PROBE_CHAINS if independent else 1)
    return _timed(loop, steps, start, operand)


def time_update(name: str, count: float, batch: Array, repeats: int, /) -> tuple[float, float]:
    """Time one call that repeats an update."""
    return _timed(_update_loop(name), count, batch, repeats)


def time_two_pass(old: Array, batch: Array, repeats: int, /) -> tuple[float, float]:
    """Time one call that repeats the recomputation."""
    return _timed(_two_pass_loop(), old, batch, repeats)
