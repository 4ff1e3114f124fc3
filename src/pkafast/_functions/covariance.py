"""Covariance and correlation matrices, with NumPy's signatures."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike, DTypeLike

from .. import _core
from .._docstrings import parameters_from
from .._input.piece import Array
from .._native import native
from .parameters import MATRIX


@native
@parameters_from(MATRIX)
def cov(
    m: ArrayLike,
    y: ArrayLike | None = None,
    rowvar: bool = True,
    bias: bool = False,
    ddof: int | None = None,
    fweights: ArrayLike | None = None,
    aweights: ArrayLike | None = None,
    *,
    dtype: DTypeLike | None = None,
) -> Array:
    """Return the covariance matrix, like `numpy.cov`.

    An observation is skipped if any of its values is masked or null.

    Returns
    -------
    ndarray
        An exactly symmetric matrix, with a row and a column for each variable.

    Examples
    --------
    >>> pk.cov([1, 2, 6], [2, 1, 9])
    array([[ 7., 11.],
           [11., 19.]])
    """
    return _core.cov(m, y, rowvar, bias, ddof, fweights, aweights, dtype)


@native
@parameters_from(MATRIX)
def corrcoef(
    x: ArrayLike, y: ArrayLike | None = None, rowvar: bool = True, *, dtype: DTypeLike | None = None
) -> Any:
    """Return the matrix of Pearson correlations, like `numpy.corrcoef`.

    An observation is skipped if any of its values is masked or null.

    Returns
    -------
    ndarray
        A row and a column for each variable. The entries of a constant variable are NaN.

    Examples
    --------
    >>> print(pk.corrcoef([0, 2, 0, 2], [4, 0, 4, 0])[0, 1])
    -1.0
    """
    return _core.corrcoef(x, y, rowvar, dtype)
