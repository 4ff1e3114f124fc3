"""Covariance and correlation matrices in which each pair uses the rows that have both values."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._docstrings import parameters_from
from .._input.batch import ArrayBatch, Batch, as_batch_of
from .._input.piece import Array, bounded_cuts, split, whole
from .._input.precision import rounded
from .._openers.facts import describe
from .parameters import MATRIX, PAIRWISE
from .scales import scaled_up

# The squares of values between these sizes, and of their differences, stay in range.
_SMALL, _LARGE = 1e-120, 1e140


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


def mend_pairs(
    matrix: Array, is_lost: Array, sources: list[Batch | Array], ddof: float | None, min_count: int
) -> None:
    """Redo the pairs that were out of range, with a scale for each column and then their own.

    The matrix has correlations if `ddof` is None.
    """

    def read(tables: list[Batch]) -> tuple[Array, Array]:
        descriptions = [describe(table) for table in tables]
        scaled, is_still_lost, exponents = _core.rescaled_pairs(descriptions, ddof, min_count)
        with np.errstate(all="ignore"):
            return scaled if ddof is None else scaled_up(scaled, exponents), is_still_lost

    tables = [*map(as_batch_of, sources)]
    wild = np.concatenate([*map(_wild_columns, tables)])
    if not wild.any():
        return
    is_lost &= np.logical_or.outer(wild, wild)
    again, is_still_lost = read(tables)
    np.copyto(matrix, again, where=is_lost)
    for i, j in np.argwhere(np.triu(is_lost & is_still_lost)).tolist():
        pair, _ = read(_overlap(tables, (i, j)))
        matrix[i, j] = matrix[j, i] = pair[0, 0 if i == j else 1]


@parameters_from(MATRIX, PAIRWISE)
def nancov(
    m: ArrayLike,
    y: ArrayLike | None = None,
    rowvar: bool = True,
    *,
    ddof: float = 1,
    min_count: int = 1,
) -> Array:
    """Return the covariance matrix of data with gaps, like pandas' `DataFrame.cov`.

    Each pair of variables uses the observations in which neither is NaN or missing, with its own
    means and standard deviations. The matrix may therefore not be positive semi-definite.

    Returns
    -------
    ndarray
        A row and a column for each variable.

    Examples
    --------
    >>> print(pk.nancov([1, np.nan, 2, 6, 100], [2, 50, 1, 9, np.nan])[0, 1].round(12))
    11.0
    """
    return _core.pairwise(m, y, rowvar, min_count, ddof)


@parameters_from(MATRIX, PAIRWISE)
def nancorrcoef(
    x: ArrayLike, y: ArrayLike | None = None, rowvar: bool = True, *, min_count: int = 1
) -> Any:
    """Return the correlation matrix of data with gaps, like pandas' `DataFrame.corr`.

    Each pair of variables uses the observations in which neither is NaN or missing, with its own
    means and standard deviations. The matrix may therefore not be positive semi-definite.

    Returns
    -------
    ndarray
        A row and a column for each variable.

    Examples
    --------
    >>> print(pk.nancorrcoef([0, 2, 0, 2, np.nan], [4, 0, 4, 0, 7])[0, 1])
    -1.0
    """
    return _core.pairwise(x, y, rowvar, min_count)
