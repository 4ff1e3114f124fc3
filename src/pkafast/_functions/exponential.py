"""Exponentially weighted statistics, as pandas' `ewm(ignore_na=False)` has them."""

from __future__ import annotations

from typing import Any

from .. import _core
from .._docstrings import parameters_from
from .._input.arguments import Column, OneAxis
from .parameters import EXPONENTIAL


@parameters_from(EXPONENTIAL)
def ewm_mean(
    a: Column,
    *,
    alpha: float | None = None,
    span: float | None = None,
    halflife: Any = None,
    com: float | None = None,
    adjust: bool = True,
    times: Column | None = None,
    by: Any = None,
    min_count: int = 1,
    axis: OneAxis = None,
) -> Any:
    """Return the exponentially weighted moving average, like pandas' `ewm().mean()`.

    Returns
    -------
    array, container or expression
        The weighted mean of all rows up to each row. A pandas, Polars or xarray object comes back
        as the same type, and other input as a NumPy array. A Polars expression gives an expression,
        with null in place of NaN.

    Examples
    --------
    >>> pk.ewm_mean([3, 6, np.nan], alpha=0.5)
    array([3., 5., 5.])
    >>> pk.ewm_mean([4, 8], com=3, adjust=False)
    array([4., 5.])
    """
    return _core.ewm_mean(a, None, times, by, alpha, span, halflife, com, adjust, min_count, axis)


@parameters_from(EXPONENTIAL)
def ewm_var(
    a: Column,
    *,
    alpha: float | None = None,
    span: float | None = None,
    halflife: Any = None,
    com: float | None = None,
    adjust: bool = True,
    times: Column | None = None,
    by: Any = None,
    min_count: int = 1,
    axis: OneAxis = None,
    bias: bool = False,
) -> Any:
    """Return the exponentially weighted variance, like pandas' `ewm().var()`.

    Returns
    -------
    array, container or expression
        The weighted variance of all rows up to each row. A pandas, Polars or xarray object comes
        back as the same type, and other input as a NumPy array. A Polars expression gives an
        expression, with null in place of NaN.

    Examples
    --------
    >>> pk.ewm_var(1e9 + np.array([2, 6]), alpha=0.5)
    array([nan,  8.])
    """
    return _core.ewm_var(
        a, None, times, by, alpha, span, halflife, com, adjust, min_count, axis, bias
    )


@parameters_from(EXPONENTIAL)
def ewm_std(
    a: Column,
    *,
    alpha: float | None = None,
    span: float | None = None,
    halflife: Any = None,
    com: float | None = None,
    adjust: bool = True,
    times: Column | None = None,
    by: Any = None,
    min_count: int = 1,
    axis: OneAxis = None,
    bias: bool = False,
) -> Any:
    """Return the exponentially weighted standard deviation, like pandas' `ewm().std()`.

    Returns
    -------
    array, container or expression
        The weighted standard deviation of all rows up to each row. A pandas, Polars or xarray
        object comes back as the same type, and other input as a NumPy array. A Polars expression
        gives an expression, with null in place of NaN.

    Examples
    --------
    >>> pk.ewm_std([1, 5], halflife=1, times=[7, 7], bias=True)
    array([0., 2.])
    """
    return _core.ewm_std(
        a, None, times, by, alpha, span, halflife, com, adjust, min_count, axis, bias
    )


@parameters_from(EXPONENTIAL)
def ewm_cov(
    x: Column,
    y: Column,
    *,
    alpha: float | None = None,
    span: float | None = None,
    halflife: Any = None,
    com: float | None = None,
    adjust: bool = True,
    times: Column | None = None,
    by: Any = None,
    min_count: int = 1,
    axis: OneAxis = None,
    bias: bool = False,
) -> Any:
    """Return the exponentially weighted covariance of two series, like pandas' `ewm().cov()`.

    Returns
    -------
    array, container or expression
        The weighted covariance of all rows up to each row. A pandas, Polars or xarray object comes
        back as the same type, and other input as a NumPy array. A Polars expression gives an
        expression, with null in place of NaN.

    Examples
    --------
    >>> pk.ewm_cov([2, 6], [1, 0], span=3)
    array([nan, -2.])
    """
    return _core.ewm_cov(x, y, times, by, alpha, span, halflife, com, adjust, min_count, axis, bias)


@parameters_from(EXPONENTIAL)
def ewm_corr(
    x: Column,
    y: Column,
    *,
    alpha: float | None = None,
    span: float | None = None,
    halflife: Any = None,
    com: float | None = None,
    adjust: bool = True,
    times: Column | None = None,
    by: Any = None,
    min_count: int = 1,
    axis: OneAxis = None,
) -> Any:
    """Return the exponentially weighted correlation of two series, like pandas' `ewm().corr()`.

    Returns
    -------
    array, container or expression
        The weighted correlation of all rows up to each row. It is NaN while either series has been
        constant. A pandas, Polars or xarray object comes back as the same type, and other input as
        a NumPy array. A Polars expression gives an expression, with null in place of NaN.

    Examples
    --------
    >>> pk.ewm_corr([2, 6], [1, 0], span=3)
    array([nan, -1.])
    """
    return _core.ewm_corr(x, y, times, by, alpha, span, halflife, com, adjust, min_count, axis)
