"""Skewness and kurtosis, with SciPy's signatures."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._docstrings import parameters_from
from .._extras import require
from .._input.arguments import Axis, NanPolicy
from .._input.batch import as_batch_of
from .parameters import REDUCTION, SHAPE


def by_scipy(
    values: Any, axis: Axis, bias: bool, policy: Any, keepdims: bool, *fisher: bool
) -> Any:
    """Leave complex numbers and long doubles to SciPy. Only the kurtosis has `fisher`."""
    batch, stats = as_batch_of(values), require("scipy.stats", extra="scipy")
    if dims := batch.caption.dims:
        axis = _core.reduced_axes(axis, len(batch.shape), dims)
    function = stats.kurtosis if fisher else stats.skew
    return function(batch.to_numpy(), axis, *fisher, bias, policy, keepdims=keepdims)


@parameters_from(REDUCTION, SHAPE)
def skew(
    a: ArrayLike,
    axis: Axis = 0,
    bias: bool = True,
    nan_policy: NanPolicy = "propagate",
    *,
    keepdims: bool = False,
) -> Any:
    """Return the skewness, like `scipy.stats.skew`.

    Returns
    -------
    scalar or ndarray
        The skewness of the reduced axes. It is NaN for constant data.

    Examples
    --------
    >>> print(pk.skew(1e15 + np.array([0, 0, 0, 0, 5])))
    1.5
    """
    return _core.skew(a, axis, bias, nan_policy, keepdims)


@parameters_from(REDUCTION, SHAPE)
def kurtosis(
    a: ArrayLike,
    axis: Axis = 0,
    fisher: bool = True,
    bias: bool = True,
    nan_policy: NanPolicy = "propagate",
    *,
    keepdims: bool = False,
) -> Any:
    """Return the kurtosis, like `scipy.stats.kurtosis`.

    Returns
    -------
    scalar or ndarray
        The kurtosis of the reduced axes. It is NaN for constant data.

    Examples
    --------
    >>> print(pk.kurtosis([-1, 1, -1, 1]))
    -2.0
    """
    return _core.kurtosis(a, axis, fisher, bias, nan_policy, keepdims)
