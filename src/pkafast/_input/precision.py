"""Numbers that one double cannot hold: 64-bit integers, long doubles and decimals."""

from __future__ import annotations

from typing import Any

import numpy as np

from .piece import Array


def exceeds_double(dtype: np.dtype[Any]) -> bool:
    """Tell whether a real dtype has more digits than float64."""
    return dtype.itemsize > (4 if dtype.kind in "iu" else 8)


def would_round(values: Array) -> bool:
    """Tell whether float64 may be unable to hold some of these values."""
    if not exceeds_double(values.dtype) or values.dtype.kind not in "iu":
        return values.dtype.kind == "f" and exceeds_double(values.dtype)
    return max(-int(values.min(initial=0)), int(values.max(initial=0))) > 2**53


def two_doubles(values: Array) -> tuple[Array, Array]:
    """Return the values rounded to float64, and what the rounding dropped."""
    high = values.astype(np.float64)
    if not exceeds_double(values.dtype):
        return high, np.zeros_like(high)
    if values.dtype.kind == "f":
        return high, np.where(np.isfinite(high), values - high, 0).astype(np.float64)
    low_bits = values & 2047
    return high, np.asarray(((values - low_bits).astype(np.float64) - high) + low_bits)


def _for_long_double(number: Any) -> Any:
    """NumPy would take a Decimal or a Fraction through float64."""
    if hasattr(number, "as_tuple"):
        return str(number)
    if hasattr(number, "limit_denominator") and max(map(abs, number.as_integer_ratio())) < 2**1024:
        return np.longdouble(number.numerator) / np.longdouble(number.denominator)
    return number


def widest_needed(items: Any, keeps_integers: bool = False) -> Array:
    """Return nested Python numbers as an array, in long doubles if float64 might round them.

    One that `keeps_integers` has objects instead, among which the integers are as they were.
    """
    values = np.asarray(items)
    if values.dtype.kind == "O" or (values.dtype == np.float64 and np.any(np.abs(values) >= 2**53)):
        exact = [*map(_for_long_double, np.array(items, object).flat)]
        if any(isinstance(number, int) and abs(number) >= 2**1024 for number in exact):
            raise ValueError("an integer is too large for float64")
        if keeps_integers:
            exact = [
                number if isinstance(number, int) else np.longdouble(number) for number in exact
            ]
        return np.array(exact, object if keeps_integers else np.longdouble).reshape(values.shape)
    return values
