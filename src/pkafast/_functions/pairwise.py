"""Covariance and correlation matrices in which each pair uses the rows that have both values."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import (
    check_covariance_width,
    checked_min_count,
    finite_number,
)
from .._input.batch import ArrayBatch, Batch
from .._input.piece import Array, bounded_cuts, split, whole
from .._input.precision import rounded
from .._input.reduction import Reduction
from .._input.sources import as_real_batch
from .._summaries.pairs import PairSummary, summarize_pairs, summarize_unless_gappy
from .._summaries.rescale import exponents_for
from .variables import Variables, scaled_down

# A smaller sum of squares may have lost digits to underflow.
_FAINTEST = 1e-280
# The squares of values between these sizes, and of their differences, stay in range.
_SMALL, _LARGE = 1e-120, 1e140


class _Reading(NamedTuple):
    """A matrix to read from pairs, and whether it has the product of its columns' units."""

    read: Callable[[PairSummary], Array]
    has_scale: bool

    def of(self, pairs: PairSummary, exponents: Array | None = None) -> tuple[Array, Array]:
        """Return the matrix, and where sums of squares were out of range, or zero."""
        matrix, squares = self.read(pairs), pairs.squares
        if exponents is not None and self.has_scale:
            with np.errstate(all="ignore"):
                matrix = np.ldexp(matrix, np.add.outer(exponents, exponents))
        return matrix, pairs.matrix(((squares < _FAINTEST) | (squares == np.inf)).any(0))

    def rescaled(self, tables: list[Batch]) -> tuple[Array, Array]:
        """The same, with each column brought near 1 first."""
        exponents = [exponents_for(Reduction(table, 0, None, "omit")) for table in tables]
        pairs = summarize_pairs([*map(scaled_down, tables, exponents)], None)
        return self.of(pairs, np.concatenate(exponents))


def _wild_columns(table: Batch) -> Array:
    wild = np.zeros(table.shape[1], bool)
    for region in split(whole(table.shape), *table.cuts, bounded_cuts(table.shape)):
        piece = table.gather(region)
        values = rounded(piece.values)
        sizes = np.abs(values, dtype=np.promote_types(values.dtype, np.float64))
        is_wild = ((sizes > _LARGE) & (sizes < np.inf)) | ((sizes < _SMALL) & (sizes > 0))
        wild[region[1]] |= (is_wild if piece.hidden is None else is_wild & ~piece.hidden).any(0)
    return wild


def _overlap(tables: list[Batch], places: tuple[int, int]) -> list[Batch]:
    """Return two columns, with only the rows that have both."""
    columns = []
    for place in places:
        table, own = (
            (tables[0], place)
            if place < tables[0].shape[1]
            else (tables[1], place - tables[0].shape[1])
        )
        columns.append(table.gather((slice(0, table.shape[0]), slice(own, own + 1))))
    gaps = [column._replace(omit_nan=True).missing() for column in columns]
    kept = ~np.any(
        [
            np.zeros(column.values.shape, bool) if gap is None else gap
            for column, gap in zip(columns, gaps, strict=True)
        ],
        0,
    )
    return [ArrayBatch(column.values[kept][:, None]) for column in columns]


@_core.in_default_float_mode
def _matrix(variables: Variables, reading: _Reading) -> Array:
    """Pairs that were out of range are redone with a scale for each column, and then their own."""
    tables = [*map(as_real_batch, variables.tables)]
    variables.require_aligned()
    if variables.is_empty:
        return np.empty((0, 0))
    check_covariance_width(variables.width, is_pairwise=True)
    complete = summarize_unless_gappy(tables, None)
    matrix, is_lost = reading.of(
        summarize_pairs(tables, None) if complete is None else PairSummary.of(complete, None)
    )
    if is_lost.any() and (wild := np.concatenate([*map(_wild_columns, tables)])).any():
        is_lost &= np.logical_or.outer(wild, wild)
        scaled, is_still_lost = reading.rescaled(tables)
        np.copyto(matrix, scaled, where=is_lost)
        for i, j in np.argwhere(np.triu(is_lost & is_still_lost)).tolist():
            matrix[i, j] = matrix[j, i] = reading.rescaled(_overlap(tables, (i, j)))[0][
                0, int(i != j)
            ]
    return matrix.squeeze()


def nancov(
    m: ArrayLike,
    y: ArrayLike | None = None,
    rowvar: bool = True,
    *,
    ddof: float = 1,
    min_count: int = 1,
) -> Array:
    """Return the covariance matrix, each entry over the observations that have both its variables.

    NaN and missing values are gaps, and a pair with fewer than `min_count` observations gives NaN.
    As in `cov`, a variable is a row unless `rowvar` is false.

    >>> print(pk.nancov([1, np.nan, 2, 6, 100], [2, 50, 1, 9, np.nan])[0, 1].round(12))
    11.0
    """
    ddof, least = finite_number("ddof", ddof), checked_min_count(min_count)
    variables = Variables(m, y, rowvar, None)
    return _matrix(variables, _Reading(lambda pairs: pairs.covariance(ddof, False, least), True))


def nancorrcoef(
    x: ArrayLike, y: ArrayLike | None = None, rowvar: bool = True, *, min_count: int = 1
) -> Any:
    """Return the correlation matrix, as pandas' `corr` does. See `nancov`.

    Each pair has its own means and deviations, so the matrix need not be positive semi-definite.

    >>> print(pk.nancorrcoef([0, 2, 0, 2, np.nan], [4, 0, 4, 0, 7])[0, 1])
    -1.0
    """
    least = checked_min_count(min_count)
    variables = Variables(x, y, rowvar, None)
    return _matrix(variables, _Reading(lambda pairs: pairs.correlation(least), False))[()]
