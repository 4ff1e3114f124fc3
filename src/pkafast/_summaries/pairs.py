"""The state of a pairwise covariance. See `csrc/kernels/pairs/pair.hpp`."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .. import _core
from .._input.arguments import check_covariance_width
from .._input.batch import Batch
from .._input.piece import Array
from .._input.reduction import Reduction
from .._input.views import as_table
from .covariance import CovarianceSummary
from .moments import COUNT, SQUARES, WEIGHT, Layout, MomentSummary
from .rows import row_blocks, summarize_rows
from .summarize import refuse_bad_input

# The moments of x come first.
FIELDS, _SQUARES_OF_Y, _PRODUCTS = 14, 10, 12
# The kernel gets this many products of two values at a time, which keeps Ctrl-C prompt.
_PRODUCTS_AT_ONCE = 1 << 30
_GLANCE = 2048


class PairSummary(NamedTuple):
    """A cell for each two columns, with their moments over the rows that have both."""

    fields: Array

    @classmethod
    def empty(cls, width: int) -> PairSummary:
        """Return the state of no rows."""
        check_covariance_width(width, is_pairwise=True)
        return cls(np.zeros((FIELDS, width * (width + 1) // 2)))

    @classmethod
    def of(cls, complete: CovarianceSummary, others: PairSummary | None) -> PairSummary:
        """Return the state of all the rows. It may be `others` itself."""
        if others is not None and not complete.columns.count().any():
            return others
        pairs = cls.empty(*complete.columns.shape) if others is None else others.copy()
        _core.merge_complete_rows(pairs.fields, *complete.arrays)
        return pairs

    def copy(self) -> PairSummary:
        """Return an independent copy."""
        return PairSummary(self.fields.copy())

    def first_columns(self, count: int) -> PairSummary:
        """Return the summary of the first few columns alone."""
        width, (i, j) = math.isqrt(2 * self.fields.shape[1]), np.triu_indices(count)
        return PairSummary(self.fields.take(i * width - i * (i + 1) // 2 + j, 1))

    def check(self, width: int) -> None:
        """Raise ValueError unless rows of this width could have led to these fields."""
        check_covariance_width(width, is_pairwise=True)
        shape = (FIELDS, width * (width + 1) // 2)
        if self.fields.dtype != np.float64 or self.fields.shape != shape or not width:
            raise ValueError("the pairs have the wrong dtype or shape")
        self._x.check()
        if (self.squares < 0).any():
            raise ValueError("a sum of squares is impossible")

    @property
    def _x(self) -> MomentSummary:
        return MomentSummary(self.fields[: Layout().fields], Layout())

    @property
    def squares(self) -> Array:
        """The sums of squared deviations of x and of y."""
        return self.fields[SQUARES : _SQUARES_OF_Y + 1 : _SQUARES_OF_Y - SQUARES]

    def matrix(self, cells: Array) -> Array:
        """Return a value for each cell as a symmetric matrix."""
        width = math.isqrt(2 * len(cells))
        matrix, upper = np.empty((width, width), cells.dtype), ~np.tri(width, k=-1, dtype=bool)
        matrix[upper] = matrix.T[upper] = cells
        return matrix

    def counts(self) -> Array:
        """Return how many rows each pair has."""
        return self.matrix(self._x.count())

    def weight(self) -> Array:
        """Return the sum of their weights."""
        return self.matrix(self._x.weight())

    def mean(self) -> Array:
        """Return the mean of each column, over all its values."""
        return self.matrix(self._x.mean()).diagonal().copy()

    def _where_enough(self, cells: Array, min_count: int) -> Array:
        is_enough = self.fields.view(np.int64)[COUNT] >= min_count
        return self.matrix(np.where(is_enough, cells, np.nan))

    @_core.in_default_float_mode
    def covariance(self, ddof: float, reliability: bool, min_count: int) -> Array:
        """Return each pair's comoment over its own divisor."""
        with np.errstate(all="ignore"):
            cells = self.fields[_PRODUCTS] / self._x.divisor(ddof, reliability)
            cells[np.isnan(self.squares).any(0)] = np.nan
        return self._where_enough(cells, min_count)

    @_core.in_default_float_mode
    def correlation(self, min_count: int) -> Array:
        """Return the correlations, which are NaN where a column is constant or not finite."""
        squares = self.squares
        with np.errstate(all="ignore"):
            x, y = np.sqrt(np.where((squares > 0) & (squares < np.inf), squares, np.nan))
            matrix = self._where_enough(np.clip(self.fields[_PRODUCTS] / x / y, -1, 1), min_count)
        np.fill_diagonal(matrix, matrix.diagonal() * 0 + 1)
        return matrix


def extent_of(complete: CovarianceSummary, gappy: PairSummary | None) -> tuple[int, float]:
    """Return the largest count and the largest weight that any pair has."""
    parts = [complete.columns.fields, *([gappy.fields] if gappy else [])]
    count = sum(int(fields.view(np.int64)[COUNT].max(initial=0)) for fields in parts)
    return count, sum(float(fields[WEIGHT].max(initial=0)) for fields in parts)


def _starts_with_gaps(batch: Batch) -> bool:
    rows, width = batch.shape
    values, _, hidden, *_ = batch.gather(
        (slice(0, min(rows, 1 + _GLANCE // width)), slice(0, width))
    )
    return hidden is not None or bool((values != values).any())


@_core.in_default_float_mode
def summarize_pairs(batches: list[Batch], weights: Batch | None) -> PairSummary:
    """Return the state of tables that lie side by side, in which NaN is a gap."""
    width = sum(batch.shape[1] for batch in batches)
    pairs = PairSummary.empty(width)
    tables = [Reduction(batch, 0, None if i else weights) for i, batch in enumerate(batches)]
    if batches[0].shape[0] and width:
        for pieces in row_blocks(
            tables, min(1 << 20, max(1, _PRODUCTS_AT_ONCE // width**2 >> 9) << 9)
        ):
            refuse_bad_input(_core.fold_pairs(pieces, pairs.fields), "omit")
    if not np.isfinite(pairs.fields[WEIGHT]).all():
        refuse_bad_input(_core.BAD_WEIGHT, "omit")
    return pairs


def summarize_unless_gappy(batches: list[Batch], weights: Batch | None) -> CovarianceSummary | None:
    """Return the cheaper state that rows without gaps have, or None if there is a gap."""
    rows = batches[0].shape[0]
    if rows and any(_starts_with_gaps(batch) for batch in batches if batch.shape[1]):
        return None
    state, _ = summarize_rows(batches, weights, "omit")
    if weights is not None:
        # Rows of no weight are not counted either.
        rows = int(summarize_rows([as_table(weights)], weights, "omit")[0].columns.count()[0])
    return state if (state.columns.count() == rows).all() else None
