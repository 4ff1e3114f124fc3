"""Covariance and correlation matrices, with NumPy's signatures."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike, DTypeLike

from .. import _core
from .._input.piece import Array
from .._native import native


@native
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
    """Return the covariance matrix, like `numpy.cov`. It is exactly symmetric.

    An observation with a masked or null entry is skipped whole.

    >>> pk.cov([1, 2, 6], [2, 1, 9])
    array([[ 7., 11.],
           [11., 19.]])
    """
    return _core.cov(m, y, rowvar, bias, ddof, fweights, aweights, dtype)


@native
def corrcoef(
    x: ArrayLike, y: ArrayLike | None = None, rowvar: bool = True, *, dtype: DTypeLike | None = None
) -> Any:
    """Return the correlation matrix, like `numpy.corrcoef`. A constant variable's entries are NaN.

    >>> print(pk.corrcoef([0, 2, 0, 2], [4, 0, 4, 0])[0, 1])
    -1.0
    """
    return _core.corrcoef(x, y, rowvar, dtype)
