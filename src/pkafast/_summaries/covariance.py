"""The state of a covariance. See `csrc/kernels/tables/table.hpp`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import _core
from .._input.arguments import check_covariance_width
from .._input.piece import Array
from .moments import Layout, MomentSummary


class CovarianceSummary(NamedTuple):
    """Each column's moments, and for each pair of columns a comoment as a high and a low double."""

    columns: MomentSummary
    cross: Array
    # If so, `cross` is the upper triangle of a matrix, which the first result takes over.
    is_square: bool = False

    @classmethod
    def empty(cls, width: int) -> CovarianceSummary:
        """Return the state of no rows."""
        check_covariance_width(width)
        return cls(MomentSummary.empty(Layout(), (width,)), np.zeros((2, width * (width - 1) // 2)))

    @property
    def arrays(self) -> tuple[Array, Array]:
        """The state as the extension module takes it."""
        return self.columns.fields, self.cross

    def copy(self) -> CovarianceSummary:
        """Return an independent copy."""
        return CovarianceSummary(self.columns.copy(), self.cross.copy())

    def first_columns(self, count: int) -> CovarianceSummary:
        """Return the summary of the first few columns alone."""
        (width,), (i, j) = self.columns.shape, np.triu_indices(count, 1)
        columns = MomentSummary(self.columns.fields[:, :count].copy(), Layout())
        return CovarianceSummary(columns, self.cross.take(i * width - i * (i + 3) // 2 + j - 1, 1))

    def _matrix(self, scales: Array, divisor: float, limit: float, diagonal: Array) -> Array:
        matrix = self.cross if self.is_square else np.empty((len(scales), len(scales)))
        _core.unpack_comoments(self.cross, scales, divisor, limit, matrix)
        np.fill_diagonal(matrix, diagonal)
        return matrix

    @_core.in_default_float_mode
    def covariance(self, divisor: float) -> Array:
        """Return the matrix of comoments over `divisor`."""
        squares = self.columns.central_sum(2)
        with np.errstate(all="ignore"):
            return self._matrix(
                np.where(np.isnan(squares), np.nan, 1), divisor, np.inf, squares / divisor
            )

    @_core.in_default_float_mode
    def correlation(self) -> Array:
        """Return the correlations, which are NaN for a column that is constant or not finite."""
        squares = self.columns.central_sum(2)
        scales = np.sqrt(np.where((squares > 0) & (squares < np.inf), squares, np.nan))
        return self._matrix(scales, 1, 1, scales * 0 + 1)
