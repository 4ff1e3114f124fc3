"""Mean, variance and standard deviation, with NumPy's signatures."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike, DTypeLike

from .. import _core
from .._docstrings import parameters_from
from .._input.arguments import Axis, NanPolicy
from .._input.piece import Array
from .._native import native
from .parameters import REDUCTION
from .signatures import typed_as_mean, typed_as_spread


@typed_as_mean
@native
@parameters_from(REDUCTION)
def mean(
    a: ArrayLike,
    axis: Axis = None,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    keepdims: bool = False,
    *,
    where: ArrayLike = True,
    weights: ArrayLike | None = None,
) -> Any:
    """Return the mean, like `numpy.mean`.

    Returns
    -------
    scalar or ndarray
        The mean of the reduced axes, in the dtype that NumPy would give.

    Examples
    --------
    >>> print(pk.mean([1e308, 1e308]), pk.mean([1, 5], weights=[3, 1]))
    1e+308 2.0
    """
    return _core.mean(a, axis, dtype, out, keepdims, where, weights)


@typed_as_spread
@native
@parameters_from(REDUCTION)
def var(
    a: ArrayLike,
    axis: Axis = None,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    ddof: float = 0,
    keepdims: bool = False,
    *,
    where: ArrayLike = True,
    mean: ArrayLike | None = None,
    correction: float | None = None,
    weights: ArrayLike | None = None,
) -> Any:
    """Return the variance, like `numpy.var`. It is computed in float64, in one pass.

    Returns
    -------
    scalar or ndarray
        The variance, in the dtype that NumPy would give. It is NaN if there are too few values.

    Examples
    --------
    >>> print(pk.var(3e9 + np.array([0, 1, 3, 4])))
    2.5
    >>> pk.var([[1, 2], [3, 6]], axis=0, ddof=1)
    array([2., 8.])
    """
    return _core.var(a, axis, dtype, out, ddof, keepdims, where, mean, correction, weights)


@typed_as_spread
@native
@parameters_from(REDUCTION)
def std(
    a: ArrayLike,
    axis: Axis = None,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    ddof: float = 0,
    keepdims: bool = False,
    *,
    where: ArrayLike = True,
    mean: ArrayLike | None = None,
    correction: float | None = None,
    weights: ArrayLike | None = None,
) -> Any:
    """Return the standard deviation, like `numpy.std`. It is computed in float64, in one pass.

    Returns
    -------
    scalar or ndarray
        The square root of the variance, in the dtype that NumPy would give. It is NaN if there are
        too few values.

    Examples
    --------
    >>> print(pk.std([-3e200, 3e200]))
    3e+200
    """
    return _core.std(a, axis, dtype, out, ddof, keepdims, where, mean, correction, weights)


@typed_as_mean
@native
@parameters_from(REDUCTION)
def nanmean(
    a: ArrayLike,
    axis: Axis = None,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    keepdims: bool = False,
    *,
    where: ArrayLike = True,
    weights: ArrayLike | None = None,
) -> Any:
    """Return the mean of the values that are not NaN, like `numpy.nanmean`.

    Returns
    -------
    scalar or ndarray
        The mean, in the dtype that NumPy would give. It is NaN if all values are.

    Examples
    --------
    >>> print(pk.nanmean([1, np.nan, 3]))
    2.0
    """
    return _core.nanmean(a, axis, dtype, out, keepdims, where, weights)


@typed_as_spread
@native
@parameters_from(REDUCTION)
def nanvar(
    a: ArrayLike,
    axis: Axis = None,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    ddof: float = 0,
    keepdims: bool = False,
    *,
    where: ArrayLike = True,
    mean: ArrayLike | None = None,
    correction: float | None = None,
    weights: ArrayLike | None = None,
) -> Any:
    """Return the variance of the values that are not NaN, like `numpy.nanvar`.

    Returns
    -------
    scalar or ndarray
        The variance, in the dtype that NumPy would give. It is NaN if too few values are left.

    Examples
    --------
    >>> print(pk.nanvar([1, np.nan, 5]))
    4.0
    """
    return _core.nanvar(a, axis, dtype, out, ddof, keepdims, where, mean, correction, weights)


@typed_as_spread
@native
@parameters_from(REDUCTION)
def nanstd(
    a: ArrayLike,
    axis: Axis = None,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    ddof: float = 0,
    keepdims: bool = False,
    *,
    where: ArrayLike = True,
    mean: ArrayLike | None = None,
    correction: float | None = None,
    weights: ArrayLike | None = None,
) -> Any:
    """Return the standard deviation of the values that are not NaN, like `numpy.nanstd`.

    Returns
    -------
    scalar or ndarray
        The standard deviation, in the dtype that NumPy would give. It is NaN if too few values are
        left.

    Examples
    --------
    >>> print(pk.nanstd([1, np.nan, 5]))
    2.0
    """
    return _core.nanstd(a, axis, dtype, out, ddof, keepdims, where, mean, correction, weights)


@parameters_from(REDUCTION)
def mean_var(
    a: ArrayLike,
    axis: Axis = None,
    *,
    ddof: float = 0,
    keepdims: bool = False,
    weights: ArrayLike | None = None,
    nan_policy: NanPolicy = "propagate",
) -> tuple[Any, Any]:
    """Return the mean and the variance together. A real array is read only once.

    Returns
    -------
    mean, var : scalar or ndarray
        The mean and the variance of the reduced axes.

    Examples
    --------
    >>> mean, var = pk.mean_var([1, np.nan, 5], nan_policy="omit")
    >>> print(mean, var)
    3.0 4.0
    """
    return _core.mean_var(a, axis, ddof, keepdims, weights, nan_policy)
