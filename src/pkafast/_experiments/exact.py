"""The exact variance, to measure errors against."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from .._input.piece import Array


def exact_variance(values: Array) -> Fraction:
    """Return the population variance of finite floats, in integer arithmetic."""
    distinct, repeats = np.unique(values, return_counts=True)
    ratios = [value.as_integer_ratio() for value in distinct.tolist()]
    unit = max(denominator for _, denominator in ratios)
    total = squares = 0
    for (numerator, denominator), times in zip(ratios, repeats.tolist(), strict=True):
        whole = numerator * (unit // denominator)
        total += times * whole
        squares += times * whole * whole
    return Fraction(squares * values.size - total * total, (values.size * unit) ** 2)


def relative_error(value: float, exact: Fraction) -> float:
    """Return the error relative to `exact`, or the absolute error if that is zero."""
    if not np.isfinite(value):
        return float("inf")
    return float(abs(Fraction(float(value)) - exact) / (exact or 1))
