"""The published algorithms, compiled from the Python that the NumPy backend runs."""

from __future__ import annotations

from typing import Any

from .._input.piece import Array
from .._numba.blocks import minus
from .._numba.compile import STRICT, overload, reordering, strict
from . import _published

# Summed in SIMD lanes, and then block by block, like the native backend's sums.
_BLOCK = 4096


@reordering
def _block_total(values: Array) -> float:
    total = 0.0
    for i in range(values.size):
        total += values[i]
    return total


@reordering
def _block_squares(values: Array, mean: float) -> float:
    squares = 0.0
    for i in range(values.size):
        deviation = minus(values[i], mean)
        squares += deviation * deviation
    return squares


@strict
def _total(values: Array) -> float:
    total = 0.0
    for start in range(0, values.size, _BLOCK):
        total += _block_total(values[start : start + _BLOCK])
    return total


@strict
def _squares_about(values: Array, mean: float) -> float:
    squares = 0.0
    for start in range(0, values.size, _BLOCK):
        squares += _block_squares(values[start : start + _BLOCK], mean)
    return squares


def _compile_total(values: Any) -> Any:
    return lambda values: _total(values)


def _compile_squares_about(values: Any, mean: Any) -> Any:
    return lambda values, mean: _squares_about(values, mean)


overload(_published.total, jit_options=STRICT, strict=False)(_compile_total)
overload(_published.squares_about, jit_options=STRICT, strict=False)(_compile_squares_about)

pka = strict(_published.pka)
chan = strict(_published.chan)
welford = strict(_published.welford)
ross = strict(_published.ross)
youngs_cramer = strict(_published.youngs_cramer)


@strict
def two_pass(old: Array, batch: Array, ddof: float) -> tuple[float, float]:
    """Read both parts where they lie, as the native backend does."""
    n = old.size + batch.size
    mean = (_total(old) + _total(batch)) / n
    return mean, (_squares_about(old, mean) + _squares_about(batch, mean)) / (n - ddof)
