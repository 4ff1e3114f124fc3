"""The openers of known statistics: a count, a mean, and a variance or a covariance matrix."""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._input.batch import Batch
from .._input.heading import BLANK, Heading
from .._input.indexes import is_reordered
from .._input.names import contradiction, names_of
from .._input.piece import Array, Shape
from .._input.precision import rounded
from .._input.sources import all_missing
from .._input.units import are_one_unit, unit_name, units_of
from .facts import outline_of, whole_reals


class OpenedPrior(NamedTuple):
    """The core reads these fields by position."""

    counts: Array
    means: Array
    spreads: Array
    totals: Array | None
    heading: Heading


def open_prior(count: Any, mean: Any, variance: Any, weight: Any, ddof: float) -> OpenedPrior:
    """Open a prior for each cell. A mean or a variance of None is missing."""
    counts = whole_reals(count, "the prior's count")
    means = all_missing(()) if mean is None else whole_reals(mean, "the prior's mean")
    spreads = all_missing(()) if variance is None else whole_reals(variance, "the prior's variance")
    totals = [] if weight is None else [whole_reals(weight, "the prior's weight")]

    sizes = _sizes(counts)
    centres = _numbers(means, "the prior's mean", sizes, 0)
    variances = _numbers(spreads, "the prior's variance", sizes, ddof)
    weights = _numbers(totals[0], "the prior's weight", sizes, 0) if totals else None
    parts = [counts, means, spreads, *totals]
    heading = _heading_of_prior(*parts) if _broadcast(*(it.shape for it in parts)) else BLANK
    return OpenedPrior(sizes, centres, variances, weights, heading)


def open_prior_matrix(count: Any, mean: Any, covariance: Any, ddof: float) -> OpenedPrior:
    """Open the prior of a `Covariance`. A matrix of None is missing."""
    counts = whole_reals(count, "the prior's count")
    means = whole_reals(mean, "the prior's mean")
    role = "the prior's covariance"
    matrix = None if covariance is None else whole_reals(covariance, role)
    width = _core.width_of_prior(
        outline_of(counts), outline_of(means), outline_of(matrix) if matrix else None
    )
    matrix = matrix or all_missing((width, width))

    size = _sizes(counts)
    square = _numbers(matrix, role, size, ddof)
    centres = _numbers(means, "the prior's mean", size, 0)
    return OpenedPrior(size, centres, square, None, _heading_of_prior(counts, means, matrix))


def _broadcast(*shapes: Shape) -> bool:
    """Tell whether they do. The core words the error for shapes that do not."""
    axes = itertools.zip_longest(*map(reversed, shapes), fillvalue=1)
    return all(len(set(lengths) - {1}) <= 1 for lengths in axes)


def _sizes(counts: Batch) -> Array:
    piece = counts.gather()
    if piece.hidden is not None:
        raise ValueError("the prior's count has missing entries")
    return rounded(piece.values)


def _numbers(part: Batch, role: str, counts: Array, too_few: float) -> Array:
    """Return one array, with NaN for an entry that is missing where the count is `too_few`."""
    values, _, hidden, *_ = part.gather()
    if hidden is None:
        return rounded(values)
    most = max(too_few, 0)
    if _broadcast(hidden.shape, counts.shape) and np.any(hidden & (counts > most)):
        raise ValueError(f"{role} has missing entries where the count is above {most:g}")
    return np.where(hidden, np.nan, rounded(values))


def _heading_of_prior(count: Batch, mean: Batch, spread: Batch, *weight: Batch) -> Heading:
    """Return what a prior's parts say of their columns and their unit, on which they must agree."""
    heading = Heading(units=units_of(values=mean))
    parts = (count, mean, spread, *weight)
    longer = {axis - len(it.shape) for it in parts for axis, n in enumerate(it.shape) if n != 1}
    for part in parts:
        rank, own = len(part.shape), part.caption
        # An entry that is broadcast does not name the cells that it goes to.
        labels = [
            None if length == 1 and axis - rank in longer else own.as_names(own.index_along(axis))
            for axis, length in enumerate(part.shape)
        ]
        # The means are a row, and a covariance has their names along both of its axes.
        for indexes in [labels[:1], labels[1:2]] if rank > len(mean.shape) == 1 else [labels]:
            heading = heading.agreed(Heading(indexes=tuple(indexes) if any(indexes) else ()))
        heading = heading.agreed(Heading(dims=own.dims if rank == len(mean.shape) else None))
    frame_axis = spread.caption.frame_axis
    if frame_axis and len(mean.shape) == 1 and is_reordered(frame_axis(0), frame_axis(1)):
        raise contradiction(spread.caption.names, names_of(frame_axis(0)), "columns")
    require_squared_unit(mean, spread)
    return heading


def require_squared_unit(mean: Batch, spread: Batch) -> None:
    """Raise a ValueError if both have a unit, and the second is not the square of the first."""
    units = mean.caption.unit, spread.caption.unit
    if None not in units:
        # The variance of temperatures is in a unit of differences.
        ours, theirs = (
            unit_name(unit).replace("Δ", "").replace("°", "Δ°")
            for unit in (units[0] ** 2, units[1])
        )
        if not are_one_unit(ours, theirs):
            raise ValueError(f"the prior's variance must be in {ours!r}, not in {theirs!r}")
