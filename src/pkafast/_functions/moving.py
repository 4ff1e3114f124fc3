"""Statistics of a window that moves along an axis. The first three replace Bottleneck's."""

from __future__ import annotations

from typing import Any

from .. import _core
from .._input.arguments import Column, OneAxis


def move_mean(
    a: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return the mean of the window that ends at each position, or is centred on it.

    `window` is a number of rows, None for all rows so far, or with `times` a span of time. A pandas
    or xarray time index serves as `times` for a duration such as "1h". NaN and missing values are
    skipped, and a window with fewer than `min_count` values gives NaN. That defaults to the whole
    of a window of rows, and otherwise to 1. `axis` defaults to the last, or to a table's rows.

    `by` has a label for each row, and makes each label's rows a series of their own. A Polars
    expression gives an expression, and `by` and `times` may then be column names.

    >>> pk.move_mean([1, np.inf, 2, 4, 6], 2)
    array([nan, inf, inf,  3.,  5.])
    >>> pk.move_mean([2, 4, 9], 2.5, times=[0, 1, 3])
    array([2. , 3. , 6.5])
    >>> pk.move_mean([1, 10, 3, 30], 2, by=["a", "b", "a", "b"])
    array([nan, nan,  2., 20.])
    """
    return _core.move_mean(a, None, times, by, window, min_count, axis, center)


def move_var(
    a: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    ddof: float = 0,
    *,
    center: bool = False,
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return the variance of each window, with divisor `count - ddof`. See `move_mean`.

    >>> pk.move_var([1e200, 1, 2, 6], 3, ddof=1)
    array([nan, nan, inf,  7.])
    """
    return _core.move_var(a, None, times, by, window, min_count, axis, center, ddof)


def move_std(
    a: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    ddof: float = 0,
    *,
    center: bool = False,
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return the square root of `move_var`.

    >>> pk.move_std(1e15 + np.array([1, 5, 5, 11]), 2)
    array([nan,  2.,  0.,  3.])
    """
    return _core.move_std(a, None, times, by, window, min_count, axis, center, ddof)


def move_zscore(
    a: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    ddof: float = 0,
    *,
    center: bool = False,
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return how many standard deviations each value lies above the mean of its own window.

    The window includes the value. A flat window gives NaN. See `move_var`.

    >>> pk.move_zscore(1e15 + np.array([1, 5, 5, 2]), 2)
    array([nan,  1., nan, -1.])
    """
    return _core.move_zscore(a, None, times, by, window, min_count, axis, center, ddof)


def move_skew(
    a: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    times: Column | None = None,
    by: Any = None,
    bias: bool = True,
) -> Any:
    """Return the skewness of each window, as `skew` defines it. See `move_mean`.

    >>> pk.move_skew([0, 0, 0, 0, 0, 5], 5)[-2:]
    array([nan, 1.5])
    """
    return _core.move_skew(a, None, times, by, window, min_count, axis, center, bias)


def move_kurtosis(
    a: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    times: Column | None = None,
    by: Any = None,
    fisher: bool = True,
    bias: bool = True,
) -> Any:
    """Return the kurtosis of each window, as `kurtosis` defines it. See `move_mean`.

    >>> pk.move_kurtosis([-1, 1, -1, 1, -1], 4)[-2:]
    array([-2., -2.])
    """
    return _core.move_kurtosis(a, None, times, by, window, min_count, axis, center, bias, fisher)


def move_cov(
    x: Column,
    y: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    ddof: float = 1,
    *,
    center: bool = False,
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return the covariance over the rows of each window that have both values. See `move_mean`.

    One series may be a vector along the axis, and two of one rank broadcast across it.

    >>> pk.move_cov([1, 3, 7], [2, 6, 0], 2)
    array([ nan,   4., -12.])
    """
    return _core.move_cov(x, y, times, by, window, min_count, axis, center, ddof)


def move_corr(
    x: Column,
    y: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return the correlation of each window, or NaN where a series is flat. See `move_cov`.

    >>> pk.move_corr([1, 3, 7, 8], [2, 6, 0, 0], 2)
    array([nan,  1., -1., nan])
    """
    return _core.move_corr(x, y, times, by, window, min_count, axis, center)


def move_beta(
    y: Column,
    x: Column,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    times: Column | None = None,
    by: Any = None,
) -> Any:
    """Return the slope of `y` on `x` in each window, or NaN where `x` is flat. See `move_cov`.

    >>> pk.move_beta([2, 6, 0, 5], [1, 3, 7, 7], 2)
    array([ nan,  2. , -1.5,  nan])
    """
    return _core.move_beta(y, x, times, by, window, min_count, axis, center)
