"""Numbers as the sum of two doubles, along a last axis, which holds 64-bit integers exactly."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from .. import _core
from .._input.piece import Array


def pair_of(number: Fraction) -> tuple[float, float]:
    """Return the nearest double, and what that leaves."""
    return float(number), float(number - Fraction(float(number)))


@_core.in_default_float_mode
def pairs_of(values: Array) -> Array:
    """Return a new array of real values in that form."""
    pairs = np.zeros((*values.shape, 2))
    high, low = pairs[..., 0], pairs[..., 1]
    with np.errstate(all="ignore"):
        high[...] = values
        if values.dtype.kind in "iu" and values.itemsize == 8:
            last_bits = values & 2047
            low[...] = ((values - last_bits) - high) + last_bits
        elif values.itemsize > 8:
            low[...] = np.where(np.isfinite(high), values - high, 0)
    return pairs
