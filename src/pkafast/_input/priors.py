"""Checks that a count, mean and variance could have come from data."""

from __future__ import annotations

import contextlib
import math
from typing import Any

import numpy as np

from .arguments import MAX_COUNT, check_covariance_width
from .batch import Batch
from .heading import Heading, contradiction, names_of
from .indexes import is_reordered
from .piece import Array
from .precision import rounded
from .sources import as_real_batch
from .units import are_one_unit, unit_name, units_of


def as_numbers(data: Any, role: str) -> Array:
    """Return real numbers, none of them missing, as one array."""
    piece = as_real_batch(data, role).gather()
    if piece.hidden is not None:
        raise ValueError(f"{role} has missing entries")
    return rounded(piece.values)


def heading_of_prior(count: Batch, mean: Batch, spread: Batch, *others: Batch) -> Heading:
    """Return what a prior's parts say of their columns and their unit, on which they must agree."""
    heading = Heading(units=units_of(values=mean))
    for part in (count, mean, spread, *others):
        # The means are a row, and a covariance has their names along both of its axes.
        rank = len(part.shape)
        for axes in ([0], [1]) if rank > len(mean.shape) == 1 else [range(rank)]:
            indexes = tuple(part.as_names(part.index_along(axis)) for axis in axes)
            heading = heading.agreed(Heading(indexes=indexes if any(indexes) else ()))
        heading = heading.agreed(Heading(dims=part.dims if rank == len(mean.shape) else None))
    if spread.frame_axis and len(mean.shape) == 1 and is_reordered(*map(spread.frame_axis, (0, 1))):
        raise contradiction(spread.names, names_of(spread.frame_axis(0)), "columns")
    if None not in (mean.unit, spread.unit):
        # The variance of temperatures is in a unit of differences.
        ours, theirs = (
            unit_name(unit).replace("Δ", "").replace("°", "Δ°")
            for unit in (mean.unit**2, spread.unit)
        )
        if not are_one_unit(ours, theirs):
            raise ValueError(f"the prior's variance must be in {ours!r}, not in {theirs!r}")
    return heading


def checked_prior(count: Any, mean: Any, var: Any, ddof: float) -> tuple[int, float, float]:
    """Return a possible prior. Its variance is 0 if there are too few values to have one."""
    if (type(count), type(mean), type(var)) != (int, float, float):
        count, mean, var = (array.item() for array in _broadcast(count, mean, var, scalar=True))
    fault = None
    if count < 0:
        fault = "the count is negative"
    elif count > MAX_COUNT:
        fault = "the count is past 2**63 - 1"
    elif count % 1 != 0:
        fault = "the count is not a whole number: give a fractional total to from_stats as weight="
    elif var < 0:
        fault = "the variance is negative"
    elif count == 0:
        return 0, 0.0, 0.0
    elif count == 1 and var > 0:
        fault = f"one value cannot have a positive {'sample ' if ddof else ''}variance"
    elif 1 < count <= ddof:
        fault = f"the count must exceed ddof={ddof:g}"
    # NaN or infinity in the data leaves a mean that is not finite and a variance of NaN, together.
    elif not math.isfinite(mean) and not math.isnan(var):
        fault = "the mean is not finite but the variance is a number"
    elif math.isfinite(mean) and math.isnan(var) and count > 1:
        fault = "the variance is NaN but the mean is finite"
    if fault:
        raise ValueError(f"impossible prior (count={count}, mean={mean}, var={var}): {fault}")
    return int(count), float(mean), 0.0 if count == 1 and math.isfinite(mean) else float(var)


def checked_priors(count: Any, mean: Any, var: Any, ddof: float) -> tuple[Array, Array, Array]:
    """Do the same for arrays, which are broadcast to one shape."""
    given = _broadcast(count, mean, var, scalar=False)
    priors = zip(*(array.ravel().tolist() for array in given), strict=True)
    checked = [checked_prior(n, centre, spread, ddof) for n, centre, spread in priors]
    counts, means, variances = (
        np.array([prior[i] for prior in checked], dtype).reshape(given[0].shape)
        for i, dtype in enumerate((np.int64, np.float64, np.float64))
    )
    return counts, means, variances


def checked_total_weight(weight: Any, counts: Array, ddof: float) -> Array:
    """Return a possible total weight for each count."""
    weights = as_numbers(weight, "the prior's weight").astype(np.float64)
    if weights.shape not in ((), counts.shape):
        raise ValueError(f"the prior's weight has shape {weights.shape}, not {counts.shape}")
    weights = np.broadcast_to(weights, counts.shape)
    if not np.where(counts > 0, (weights > 0) & (weights < np.inf), weights == 0).all():
        raise ValueError(
            "impossible prior: the weight must be finite, and positive just if the count is"
        )
    if np.any((counts > 1) & (weights <= ddof)):
        raise ValueError(f"impossible prior: the weight must exceed ddof={ddof:g}")
    return weights


def _broadcast(count: Any, mean: Any, var: Any, scalar: bool) -> tuple[Array, ...]:
    counts = as_numbers(count, "the prior's count")
    means = as_numbers(mean, "the prior's mean").astype(np.float64)
    variances = as_numbers(var, "the prior's variance").astype(np.float64)
    shapes = (counts.shape, means.shape, variances.shape)
    with contextlib.suppress(ValueError):
        if not (scalar and any(shapes)):
            return np.broadcast_arrays(counts, means, variances)
    raise ValueError(f"the prior's count, mean and variance cannot have the shapes {shapes}")


def checked_covariance_prior(
    count: Any, mean: Any, cov: Any, ddof: float
) -> tuple[Array, Array, Array]:
    """Return a count and a mean for each column, and a possible covariance matrix."""
    means, matrix = as_numbers(mean, "the prior's mean"), as_numbers(cov, "the prior's covariance")
    count = as_numbers(count, "the prior's count")
    if count.ndim or means.ndim != 1 or not means.size or matrix.shape != means.shape * 2:
        raise ValueError(
            "a prior needs one count, p means and a p x p covariance, "
            f"not shapes {count.shape}, {means.shape} and {matrix.shape}"
        )
    check_covariance_width(means.size)
    counts, means, variances = checked_priors(count, means, matrix.diagonal(), ddof)
    if counts[0] <= 1:
        return counts, means, np.diag(variances)

    matrix = matrix.astype(np.float64, copy=False)
    # The slack lets in a matrix that was computed or stored in float32.
    slack = 1e-5
    with np.errstate(all="ignore"):
        bound = np.outer(np.sqrt(variances), np.sqrt(variances))
        if np.any(np.abs(matrix - matrix.T) > slack * bound):
            raise ValueError("impossible prior: the covariance matrix is not symmetric")
        if np.any(~(np.abs(matrix) <= (1 + slack) * bound) & np.isfinite(bound)):
            raise ValueError("impossible prior: a correlation is not between -1 and 1")
    return counts, means, matrix
