"""Numbers that one double cannot hold: 64-bit integers, long doubles and decimals.

Where no dtype of NumPy's holds them on every platform, a piece has TWOFOLD records: each number
rounded to float64, and what the rounding dropped. The kernels read those like any other dtype.
"""

from __future__ import annotations

import math
import numbers
from fractions import Fraction
from typing import Any, cast

import numpy as np

from .._core import TWOFOLD
from .piece import Array


def exceeds_double(dtype: np.dtype[Any]) -> bool:
    """Tell whether a real dtype has more digits than float64."""
    return dtype.itemsize > (4 if dtype.kind in "iu" else 8)


def would_round(values: Array) -> bool:
    """Tell whether float64 may be unable to hold some of these values."""
    if not exceeds_double(values.dtype) or values.dtype.kind not in "iu":
        return values.dtype is TWOFOLD or (values.dtype.kind == "f" and values.itemsize > 8)
    return max(-int(values.min(initial=0)), int(values.max(initial=0))) > 2**53


def rounded(values: Array) -> Array:
    """Return values that NumPy can compute with."""
    return values["high"] if values.dtype is TWOFOLD else values


def stated_dtype(values: Array) -> np.dtype[Any]:
    """Return the dtype that decides that of a result."""
    return rounded(values).dtype


def two_doubles(values: Array) -> tuple[Array, Array]:
    """Return the values rounded to float64, and what the rounding dropped."""
    if values.dtype is TWOFOLD:
        return values["high"], values["low"]
    high = values.astype(np.float64)
    if not exceeds_double(values.dtype):
        return high, np.zeros_like(high)
    if values.dtype.kind == "f":
        with np.errstate(invalid="ignore"):
            return high, np.where(np.isfinite(high), values - high, 0).astype(np.float64)
    low_bits = values & 2047
    return high, np.asarray(((values - low_bits).astype(np.float64) - high) + low_bits)


def twofold(high: Array, low: Array) -> Array:
    """Return the records of two halves."""
    records: Any = np.empty(high.shape, TWOFOLD)
    records["high"], records["low"] = high, low
    return cast(Array, records)


def assigned(target: Array, place: Any, values: Array) -> Array:
    """Set part of an array and return it: as TWOFOLD, if its own dtype might round the values."""
    may_round = target.dtype.kind in "iuf" and values.dtype != target.dtype and would_round(values)
    if may_round and (target.itemsize <= 8 or values.dtype is TWOFOLD):
        target = twofold(*two_doubles(target))
    target[place] = twofold(*two_doubles(values)) if target.dtype is TWOFOLD else rounded(values)
    return target


def as_objects(values: Array) -> Array:
    """Return the same numbers as Python objects."""
    if values.dtype is not TWOFOLD:
        return values.astype(object)
    sums = (
        Fraction(high) + Fraction(low) if low else high for high, low in values.ravel().tolist()
    )
    return np.fromiter(sums, object, values.size).reshape(values.shape)


def halves(number: Any) -> tuple[float, float]:
    """Return one number rounded to float64, and what the rounding dropped."""
    high = float(number)
    if math.isinf(high) and high != number:
        raise ValueError("a number is too large for float64")
    number = int(number) if isinstance(number, numbers.Integral) else number
    if not (high and math.isfinite(high) and hasattr(number, "as_integer_ratio")) or high == number:
        return high, 0.0
    (a, b), (c, d) = number.as_integer_ratio(), high.as_integer_ratio()
    return high, float((a * d - c * b) / (b * d))


def _for_exact_sums(number: Any) -> Any:
    """Saved sums hold a Decimal or a Fraction as a long double, so it must be removed as one."""
    if isinstance(number, numbers.Integral):
        return int(number)
    if isinstance(number, float):
        return number
    if hasattr(number, "limit_denominator") and max(map(abs, number.as_integer_ratio())) < 2**1024:
        return np.longdouble(number.numerator) / np.longdouble(number.denominator)
    # NumPy would take a Decimal through float64.
    return np.longdouble(str(number) if hasattr(number, "as_tuple") else number)


def widest_needed(items: Any, keeps_integers: bool = False) -> Array:
    """Return nested Python numbers as an array, which is TWOFOLD if float64 might round them.

    One that `keeps_integers` has objects instead, among which the integers are as they were.
    """
    values = np.asarray(items)
    may_be_rounded = values.dtype.kind == "f" and values.itemsize == 8
    if values.dtype.kind != "O" and not (may_be_rounded and np.any(abs(values) >= 2**53)):
        return values
    given = np.array(items, object).ravel().tolist()
    if any(isinstance(number, int) and abs(number) >= 2**1024 - 2**970 for number in given):
        raise ValueError("an integer is too large for float64")
    if keeps_integers:
        return np.array([*map(_for_exact_sums, given)], object).reshape(values.shape)
    return np.fromiter(map(halves, given), TWOFOLD, len(given)).reshape(values.shape)
