"""Checks that a count, mean and variance could have come from data."""

from __future__ import annotations

from typing import Any

import numpy as np

from .piece import Array
from .sources import as_real_batch


def as_numbers(data: Any, role: str) -> Array:
    """Return real numbers, none of them missing, as one array."""
    piece = as_real_batch(data, role).gather()
    if piece.hidden is not None:
        raise ValueError(f"{role} has missing entries")
    return piece.values


def _refuse(impossible: Any, message: str, values: Array) -> None:
    if impossible.any():
        raise ValueError(f"impossible prior: {message}, got {values[impossible].flat[0]}")


def checked_prior(count: Any, mean: Any, var: Any, ddof: float) -> tuple[Array, Array, Array]:
    """Return the counts, means and sums of squared deviations, all with one shape."""
    given = [
        as_numbers(data, f"the prior's {name}")
        for data, name in ((count, "count"), (mean, "mean"), (var, "variance"))
    ]
    try:
        counts, means, variances = np.broadcast_arrays(*given)
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in given)
        raise ValueError(f"the prior's count, mean and variance have shapes {shapes}") from None
    means, variances = means.astype(np.float64), variances.astype(np.float64)

    _refuse(counts < 0, "the count is negative", counts)
    if counts.dtype.kind == "f":
        _refuse(counts != np.floor(counts), "the count is not a whole number", counts)
    if counts.dtype.kind in "uf":
        _refuse(counts >= np.uint64(2**63), "the count is past 2**63 - 1", counts)
    counts = counts.astype(np.int64)
    _refuse(variances < 0, "the variance is negative", variances)
    which = "sample variance" if ddof else "variance"
    _refuse(
        (counts == 1) & (variances > 0),
        f"one value cannot have a positive {which}",
        variances,
    )
    _refuse((counts > 1) & (counts <= ddof), f"the count must exceed ddof={ddof:g}", counts)
    # Data with NaN or infinity leaves a mean that is not finite and a variance of NaN, together.
    several, finite = counts > 1, np.isfinite(means)
    _refuse(
        several & finite & np.isnan(variances), "the variance is NaN but the mean is finite", means
    )
    _refuse((counts > 0) & ~finite & ~np.isnan(variances), "the mean is not finite", means)

    with np.errstate(over="ignore", invalid="ignore"):
        squares = np.where(several | ((counts > 0) & ~finite), variances * (counts - ddof), 0.0)
    return counts, np.where(counts > 0, means, 0.0), squares
