"""Statistics of a window that moves along an axis. The first three replace Bottleneck's."""

from __future__ import annotations

from typing import Any

from .. import _core
from .._docstrings import parameters_from
from .._input.arguments import Closed, Column, OneAxis
from .parameters import MOVING


@parameters_from(MOVING)
def move_mean(
    a: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    closed: Closed = "right",
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return the rolling mean, also called the moving average.

    Returns
    -------
    array, container or expression
        The mean of each row's window. A pandas, Polars or xarray object comes back as the same
        type, and other input as a NumPy array. A Polars expression gives an expression, with null
        in place of NaN.

    Examples
    --------
    >>> pk.move_mean([1, np.inf, 2, 4, 6], 2)
    array([nan, inf, inf,  3.,  5.])
    >>> pk.move_mean([2, 4, 9], 2.5, times=[0, 1, 3])
    array([2. , 3. , 6.5])
    >>> pk.move_mean([1, 10, 3, 30], 2, by=["a", "b", "a", "b"])
    array([nan, nan,  2., 20.])
    """
    return _core.move_mean(a, None, times, by, window, min_count, axis, center, closed)


@parameters_from(MOVING)
def move_var(
    a: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    ddof: float = 0,
    *,
    center: bool = False,
    closed: Closed = "right",
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return the rolling variance.

    Returns
    -------
    array, container or expression
        The variance of each row's window. A pandas, Polars or xarray object comes back as the same
        type, and other input as a NumPy array. A Polars expression gives an expression, with null
        in place of NaN.

    Examples
    --------
    >>> pk.move_var([1e200, 1, 2, 6], 3, ddof=1)
    array([nan, nan, inf,  7.])
    """
    return _core.move_var(a, None, times, by, window, min_count, axis, center, closed, ddof)


@parameters_from(MOVING)
def move_std(
    a: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    ddof: float = 0,
    *,
    center: bool = False,
    closed: Closed = "right",
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return the rolling standard deviation.

    Returns
    -------
    array, container or expression
        The standard deviation of each row's window. A pandas, Polars or xarray object comes back as
        the same type, and other input as a NumPy array. A Polars expression gives an expression,
        with null in place of NaN.

    Examples
    --------
    >>> pk.move_std(1e15 + np.array([1, 5, 5, 11]), 2)
    array([nan,  2.,  0.,  3.])
    """
    return _core.move_std(a, None, times, by, window, min_count, axis, center, closed, ddof)


@parameters_from(MOVING)
def move_zscore(
    a: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    ddof: float = 0,
    *,
    center: bool = False,
    closed: Closed = "right",
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return the rolling z-score, `(value - mean) / std`.

    Each window includes its own value. With `closed="left"`, a value is scored against those before
    it.

    Returns
    -------
    array, container or expression
        The z-score of each row, or NaN if its window is constant. A pandas, Polars or xarray object
        comes back as the same type, and other input as a NumPy array. A Polars expression gives an
        expression, with null in place of NaN.

    Examples
    --------
    >>> pk.move_zscore(1e15 + np.array([1, 5, 5, 2]), 2)
    array([nan,  1., nan, -1.])
    >>> pk.move_zscore([1, 5, 23], 2, closed="left")
    array([nan, nan, 10.])
    """
    return _core.move_zscore(a, None, times, by, window, min_count, axis, center, closed, ddof)


@parameters_from(MOVING)
def move_skew(
    a: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    closed: Closed = "right",
    times: Column | None = None,
    by: Any = None,
    bias: bool = True,
) -> Any:
    """Return the rolling skewness.

    Returns
    -------
    array, container or expression
        The skewness of each row's window, or NaN if it is constant. A pandas, Polars or xarray
        object comes back as the same type, and other input as a NumPy array. A Polars expression
        gives an expression, with null in place of NaN.

    Examples
    --------
    >>> pk.move_skew([0, 0, 0, 0, 0, 5], 5)[-2:]
    array([nan, 1.5])
    """
    return _core.move_skew(a, None, times, by, window, min_count, axis, center, closed, bias)


@parameters_from(MOVING)
def move_kurtosis(
    a: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    closed: Closed = "right",
    times: Column | None = None,
    by: Any = None,
    fisher: bool = True,
    bias: bool = True,
) -> Any:
    """Return the rolling kurtosis.

    Returns
    -------
    array, container or expression
        The kurtosis of each row's window, or NaN if it is constant. A pandas, Polars or xarray
        object comes back as the same type, and other input as a NumPy array. A Polars expression
        gives an expression, with null in place of NaN.

    Examples
    --------
    >>> pk.move_kurtosis([-1, 1, -1, 1, -1], 4)[-2:]
    array([-2., -2.])
    """
    return _core.move_kurtosis(
        a, None, times, by, window, min_count, axis, center, closed, bias, fisher
    )


@parameters_from(MOVING)
def move_cov(
    x: Column,
    y: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    ddof: float = 1,
    *,
    center: bool = False,
    closed: Closed = "right",
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return the rolling covariance of two series. The default `ddof` is 1, unlike in `move_var`.

    Returns
    -------
    array, container or expression
        The covariance in each row's window. A pandas, Polars or xarray object comes back as the
        same type, and other input as a NumPy array. A Polars expression gives an expression, with
        null in place of NaN.

    Examples
    --------
    >>> pk.move_cov([1, 3, 7], [2, 6, 0], 2)
    array([ nan,   4., -12.])
    """
    return _core.move_cov(x, y, times, by, window, min_count, axis, center, closed, ddof)


@parameters_from(MOVING)
def move_corr(
    x: Column,
    y: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    closed: Closed = "right",
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return the rolling Pearson correlation of two series.

    Returns
    -------
    array, container or expression
        The correlation in each row's window, or NaN if either series is constant there. A pandas,
        Polars or xarray object comes back as the same type, and other input as a NumPy array. A
        Polars expression gives an expression, with null in place of NaN.

    Examples
    --------
    >>> pk.move_corr([1, 3, 7, 8], [2, 6, 0, 0], 2)
    array([nan,  1., -1., nan])
    """
    return _core.move_corr(x, y, times, by, window, min_count, axis, center, closed)


@parameters_from(MOVING)
def move_beta(
    y: Column,
    x: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    closed: Closed = "right",
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return the rolling regression slope of `y` on `x`, such as a stock's beta to the market.

    Returns
    -------
    array, container or expression
        The slope in each row's window, or NaN if `x` is constant there. A pandas, Polars or xarray
        object comes back as the same type, and other input as a NumPy array. A Polars expression
        gives an expression, with null in place of NaN.

    Examples
    --------
    >>> pk.move_beta([2, 6, 0, 5], [1, 3, 7, 7], 2)
    array([ nan,  2. , -1.5,  nan])
    """
    return _core.move_beta(y, x, times, by, window, min_count, axis, center, closed)
