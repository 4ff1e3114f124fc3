"""`cov` and `corrcoef` of containers, and NumPy's rarer conventions around them.

Those are its other dtypes, complex numbers, and both kinds of weights at once. The core comes here
with any call that is not one of plain arrays and the usual options.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._input.batch import Batch
from .._input.piece import Array
from .._input.precision import two_doubles
from .._input.sources import as_numeric_batch
from .._input.views import complex_parts
from .._openers.facts import Description, describe
from .._openers.variables import (
    check_observations,
    describe_tables,
    open_variables,
    require_same_rows,
)
from .sample_weights import open_sample_weights, weights_and_repeats
from .scales import scaled_up


class _Arguments:
    """`m` and `y`, with the dtype of their result and who is to compute it."""

    def __init__(self, m: Any, y: Any, rowvar: Any, wanted: Any) -> None:
        self.variables = open_variables(m, y, rowvar)
        self.tables = [each.table for each in self.variables]
        first, last = self.tables[0].dtype, self.tables[-1].dtype
        self.is_complex = first.kind == "c" or last.kind == "c"
        have_kernels = _core.has_kernel(first) and _core.has_kernel(last)
        self.dtype: np.dtype[Any] = np.dtype(complex if self.is_complex else float)
        if wanted is not None:
            self.dtype = np.dtype(wanted)
        elif not have_kernels:
            self.dtype = np.result_type(first, last, self.dtype)
        holds_result = self.dtype.kind in ("c" if self.is_complex else "fc")
        self.is_for_numpy = not (have_kernels and holds_result and _core.has_kernel(self.dtype))
        # NumPy would ignore the masks.
        if self.is_for_numpy and any(table.may_be_missing for table in self.tables):
            self.tables = [as_numeric_batch(table) for table in self.tables]
            self.is_for_numpy = False
        require_same_rows(self.tables)
        self.rows, first_width = self.tables[0].shape
        self.is_empty = first_width == 0

    def arrays(self) -> tuple[Array, Array | None]:
        """Return `m` and `y` for NumPy."""
        m, *y = (_for_numpy(each.batch, self.dtype) for each in self.variables)
        return m, y[0] if y else None

    def real_columns(self) -> list[Description]:
        """Describe the tables. Imaginary parts follow all the real ones."""
        if not self.is_complex:
            return describe_tables(self.tables)
        real, imaginary = zip(*map(complex_parts, self.tables), strict=True)
        return describe_tables([*real, *imaginary])


def cov_like_numpy(
    m: Any, y: Any, rowvar: Any, bias: Any, ddof: Any, fweights: Any, aweights: Any, dtype: Any
) -> Array:
    """Return the covariance matrix."""
    given = _Arguments(m, y, rowvar, dtype)
    if given.is_for_numpy:
        check_observations(given.variables)
        options = rowvar, bias, ddof, fweights, aweights
        return np.asarray(np.cov(*given.arrays(), *options, dtype=dtype))
    if given.is_empty:
        return np.empty((0, 0))
    frequencies = open_sample_weights("fweights", fweights, given.rows, must_be_whole=True)
    reliabilities = open_sample_weights("aweights", aweights, given.rows, must_be_whole=False)
    check_observations(given.variables, fweights=frequencies, aweights=reliabilities)

    weights = frequencies or reliabilities
    weighting = "reliabilities" if reliabilities else "frequencies"
    more_columns = []
    if frequencies and reliabilities:
        weights, repeats = weights_and_repeats(frequencies, reliabilities)
        weighting = "both"
        more_columns.append(describe(repeats))
    columns = given.real_columns() + more_columns
    matrix = _core.covariance_of_tables(
        columns, describe(weights) if weights else None, weighting, bias, ddof
    )
    if more_columns:
        matrix = matrix[:-1, :-1]
    if given.is_complex:
        matrix = _joined(matrix)
    # NumPy's float64 weights widen the result.
    return _squeezed(matrix, np.promote_types(given.dtype, float) if weights else given.dtype)


def corrcoef_like_numpy(x: Any, y: Any, rowvar: Any, dtype: Any) -> Any:
    """Return the correlation matrix, or a number for one variable."""
    given = _Arguments(x, y, rowvar, dtype)
    check_observations(given.variables)
    if given.is_for_numpy:
        return np.corrcoef(*given.arrays(), rowvar, dtype=dtype)
    if given.is_empty:
        return np.empty((0, 0))
    if given.is_complex:
        matrix = _complex_correlation(*_core.comoments_of_parts(given.real_columns()))
    else:
        matrix = _core.correlation_of_tables(given.real_columns())
    matrix = _squeezed(matrix, given.dtype)
    return matrix if matrix.ndim else matrix[()]


def _for_numpy(batch: Batch, dtype: np.dtype[Any]) -> Array:
    values = batch.gather().values
    if values.dtype is _core.TWOFOLD and dtype.char in "gG":
        return np.add(*two_doubles(values), dtype=np.longdouble)
    return batch.to_numpy()


def _squeezed(matrix: Array, dtype: np.dtype[Any]) -> Array:
    # As in NumPy, complex values give a complex matrix even if float64 was asked for.
    if dtype is not np.dtype(float):
        matrix = matrix.astype(dtype, copy=False)
    return matrix.squeeze() if matrix.size == 1 else matrix


def _joined(matrix: Array) -> Array:
    """Return the covariance of complex variables, from that of their parts."""
    width = len(matrix) // 2
    real, imag = slice(width), slice(width, None)
    result: Array = (matrix[real, real] + matrix[imag, imag]).astype(np.complex128)
    result.imag = matrix[imag, real] - matrix[real, imag]
    return result


def _complex_correlation(comoments: Array, exponents: Array | None) -> Array:
    if exponents is not None:
        # The two parts of a variable must share a scale.
        comoments = scaled_up(comoments, exponents - np.tile(exponents.reshape(2, -1).max(0), 2))
    matrix = _joined(comoments)
    roots = np.sqrt(matrix.diagonal().real)
    with np.errstate(all="ignore"):
        matrix /= np.outer(roots, roots)
    np.clip(matrix.view(np.float64), -1, 1, out=matrix.view(np.float64))
    return matrix
