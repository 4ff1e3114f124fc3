"""The timed loops of each backend. Every timer returns its seconds and its last result."""

from __future__ import annotations

import itertools
import time
from typing import Protocol

from .. import _core
from .._core import one_of
from .._input.piece import Array
from ..algorithms import _published
from ..algorithms._backends import BACKENDS, AlgorithmBackend

Timed = tuple[float, float]


class Timers(Protocol):
    """What `csrc/bindings/timing.cpp` offers, and the other backends mirror."""

    def lanes(self) -> int:
        """Return the doubles in a SIMD vector."""

    def time_operation(
        self,
        symbol: str,
        simd: bool,
        independent: bool,
        steps: int,
        start: float,
        operand: float,
        /,
    ) -> Timed:
        """Repeat x = x <symbol> operand, in one chain or in `_core.PROBE_CHAINS` of them."""

    def time_update(self, name: str, count: float, batch: Array, repeats: int, /) -> Timed:
        """Repeat an update, feeding each mean and variance to the next."""

    def time_two_pass(self, old: Array, batch: Array, repeats: int, /) -> Timed:
        """Repeat the recomputation."""


class _Interpreter:
    def lanes(self) -> int:
        return 1

    def time_operation(
        self, symbol: str, simd: bool, independent: bool, steps: int, x: float, operand: float, /
    ) -> Timed:
        begin = time.perf_counter()
        if symbol == "+":
            for _ in itertools.repeat(None, steps):
                x = x + operand
        elif symbol == "*":
            for _ in itertools.repeat(None, steps):
                x = x * operand
        else:
            for _ in itertools.repeat(None, steps):
                x = x / operand
        return time.perf_counter() - begin, x

    def time_update(self, name: str, count: float, batch: Array, repeats: int, /) -> Timed:
        update, mean, var = getattr(_published, name), 0.0, 1.0
        begin = time.perf_counter()
        for _ in range(repeats):
            mean, var = update(count, mean, var, batch, 0.0)
        return time.perf_counter() - begin, var

    def time_two_pass(self, old: Array, batch: Array, repeats: int, /) -> Timed:
        begin = time.perf_counter()
        for _ in range(repeats):
            _, var = _published.two_pass(old, batch, 0.0)
        return time.perf_counter() - begin, var


def timers_of(backend: AlgorithmBackend) -> Timers:
    """Return a backend's timers."""
    if one_of("backend", backend, BACKENDS) == "numba":
        from . import _numba_timers  # here, because Numba is an extra

        return _numba_timers
    return _core if backend == "native" else _Interpreter()
