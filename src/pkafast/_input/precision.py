"""Numbers that one double cannot hold: 64-bit integers, long doubles and decimals."""

from __future__ import annotations

from typing import Any

import numpy as np

from .piece import Array


def exceeds_double(dtype: np.dtype[Any]) -> bool:
    """Tell whether a real dtype has more digits than float64."""
    return dtype.itemsize > (4 if dtype.kind in "iu" else 8)


def two_doubles(values: Array) -> tuple[Array, Array]:
    """Return the values rounded to float64, and what the rounding dropped."""
    high = values.astype(np.float64)
    if not exceeds_double(values.dtype):
        return high, np.zeros_like(high)
    if values.dtype.kind == "f":
        return high, np.where(np.isfinite(high), values - high, 0).astype(np.float64)
    low_bits = values & 2047
    return high, np.asarray(((values - low_bits).astype(np.float64) - high) + low_bits)


def widest_needed(items: Any) -> Array:
    """Return nested Python numbers as an array, in long doubles if float64 might round them."""
    values = np.asarray(items)
    if values.dtype.kind == "O" or (values.dtype == np.float64 and np.any(np.abs(values) >= 2**53)):
        # Through text, which keeps the digits of a Decimal.
        exact = [str(it) if hasattr(it, "as_tuple") else it for it in np.array(items, object).flat]
        if any(isinstance(it, int) and abs(it) >= 2**1024 for it in exact):
            raise ValueError("an integer is too large for float64")
        return np.array(exact, np.longdouble).reshape(values.shape)
    return values
