"""Sums of values and of their squares as Python integers, and statistics rounded once from them."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._input.arguments import MAX_COUNT, checked_count
from .._input.piece import Array, Shape

# Sums count 2**-UNIT, the smallest double, and squares count the square of that.
UNIT = _core.EXACT_UNIT
FINITE, NANS, POSITIVE_INFINITIES, NEGATIVE_INFINITIES = range(4)
# Every value is below 2**1024 in size.
_LARGEST_SQUARE = 1 << 2 * (1024 + UNIT)
_from_bytes = functools.partial(int.from_bytes, byteorder="little", signed=True)


def integers_of(records: Array) -> Array:
    """Return Python integers for raw little-endian records."""
    items = map(_from_bytes, records.ravel().tolist())
    return np.fromiter(items, object, records.size).reshape(records.shape)


def words_of(integers: Array) -> tuple[Array, int]:
    """Return the fewest 64-bit words that hold them all, and how many zero words lie below."""
    items = integers.ravel().tolist()
    bits = functools.reduce(int.__or__, map(abs, items), 0)
    skipped = max(0, (bits & -bits).bit_length() - 1) // 64
    width = bits.bit_length() // 64 + 1 - skipped
    data = b"".join(
        [(item >> 64 * skipped).to_bytes(8 * width, "little", signed=True) for item in items]
    )
    return np.frombuffer(data, "<u8").astype(np.uint64).reshape(*integers.shape, width), skipped


def _quotient(numerator: int, denominator: int) -> float:
    try:
        return numerator / denominator  # Python rounds this correctly
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf


def _root(numerator: int, denominator: int) -> float:
    """With bits to spare, and the last one set if any were cut, rounding twice does no harm."""
    shift = max(0, 60 - (numerator.bit_length() - denominator.bit_length()) // 2)
    square, rest = divmod(numerator << 2 * shift, denominator)
    root = math.isqrt(square)
    return _quotient(2 * root + bool(rest or root * root != square), 2 << shift)


def _is_possible(n: int, total: int, squares: int) -> bool:
    spread = n * squares - total * total
    if spread < 0 or not 0 <= squares <= n * _LARGEST_SQUARE:
        return False
    # For two values it is the square of their difference.
    return n > 2 or spread == (math.isqrt(spread) ** 2 if n == 2 else 0)


class ExactSummary(NamedTuple):
    """Counts shaped (4, *cells), and objects shaped (2, *cells): the sum and the sum of squares."""

    tally: Array
    sums: Array

    @classmethod
    def empty(cls, shape: Shape) -> ExactSummary:
        """Return the sums of no data."""
        return cls(np.zeros((4, *shape), np.int64), np.zeros((2, *shape), object))

    @property
    def shape(self) -> Shape:
        """The shape of the cells."""
        return self.tally.shape[1:]

    def counts(self) -> Any:
        """Return how many values each cell holds."""
        return self.tally.sum(0)

    def plus(self, other: ExactSummary) -> ExactSummary:
        """Return the sums of both."""
        if np.any(self.counts() > MAX_COUNT - other.counts()):
            raise ValueError("the count would pass 2**63 - 1")
        return ExactSummary(self.tally + other.tally, self.sums + other.sums)

    def with_value(self, kind: int, units: int) -> ExactSummary:
        """Return the sums of a single cell with one more value. This is `plus`, only quicker."""
        tally, (total, squares) = self.tally.tolist(), self.sums.tolist()
        tally[kind] += 1
        checked_count(sum(tally))
        sums = np.array([total + units, squares + units * units], object)
        return ExactSummary(np.array(tally, np.int64), sums)

    def minus(self, other: ExactSummary) -> ExactSummary:
        """Return what is left without the other's values, unless no data has such sums."""
        rest = ExactSummary(self.tally - other.tally, self.sums - other.sums)
        if (rest.tally < 0).any():
            raise ValueError("cannot remove more numbers, NaNs or infinities than were taken in")
        if not rest.is_possible():
            raise ValueError("cannot remove values that were never taken in: no data has the rest")
        return rest

    def _each(self, function: Callable[[int, int, int], Any], dtype: type) -> Array:
        columns = [
            array.ravel().tolist() for array in (self.tally[:1], self.sums[:1], self.sums[1:])
        ]
        return np.fromiter(map(function, *columns), dtype).reshape(self.shape)

    def is_possible(self) -> bool:
        """Tell whether the sums pass the tests that those of any data would."""
        if (self.tally < 0).any() or np.any(self.tally.astype(object).sum(0) > MAX_COUNT):
            return False
        return bool(self._each(_is_possible, bool).all())

    @_core.in_default_float_mode
    def mean(self) -> Array:
        """Return the mean, correctly rounded."""
        means = self._each(lambda n, total, _: _quotient(total, n << UNIT) if n else np.nan, float)
        if self.tally[NANS:].any():
            nans, positive, negative = self.tally[NANS:] > 0
            means = np.select(
                [nans | (positive & negative), positive, negative], [np.nan, np.inf, -np.inf], means
            )
        return means

    @_core.in_default_float_mode
    def spread(self, ddof: float, is_root: bool) -> Array:
        """Return the variance or the standard deviation, correctly rounded."""
        lost, scale = ddof.as_integer_ratio()
        rounded = _root if is_root else _quotient

        def of_cell(n: int, total: int, squares: int) -> float:
            divisor = n * (n * scale - lost)
            if divisor <= 0:
                return math.nan
            return rounded((n * squares - total * total) * scale, divisor << 2 * UNIT)

        return np.where(self.tally[NANS:].any(0), np.nan, self._each(of_cell, float))
