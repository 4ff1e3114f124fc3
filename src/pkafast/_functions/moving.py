"""Statistics of a window that moves along an axis. The first three replace Bottleneck's."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import OneAxis


def move_mean(
    a: ArrayLike,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    times: ArrayLike | None = None,
) -> Any:
    """Return the mean of the window that ends at each position, or is centred on it.

    `window` is a number of rows, None for all rows so far, or with `times` a span of time. A pandas
    or xarray time index serves as `times` for a duration such as "1h". NaN and missing values are
    skipped, and a window with fewer than `min_count` values gives NaN. That defaults to the whole
    of a window of rows, and otherwise to 1. `axis` defaults to the last, or to a table's rows.

    >>> pk.move_mean([1, np.inf, 2, 4, 6], 2)
    array([nan, inf, inf,  3.,  5.])
    >>> pk.move_mean([2, 4, 9], 2.5, times=[0, 1, 3])
    array([2. , 3. , 6.5])
    """
    return _core.move_mean(a, None, window, min_count, axis, center, times)


def move_var(
    a: ArrayLike,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    ddof: float = 0,
    *,
    center: bool = False,
    times: ArrayLike | None = None,
) -> Any:
    """Return the variance of each window, with divisor `count - ddof`. See `move_mean`.

    >>> pk.move_var([1e200, 1, 2, 6], 3, ddof=1)
    array([nan, nan, inf,  7.])
    """
    return _core.move_var(a, None, window, min_count, axis, center, times, ddof)


def move_std(
    a: ArrayLike,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    ddof: float = 0,
    *,
    center: bool = False,
    times: ArrayLike | None = None,
) -> Any:
    """Return the square root of `move_var`.

    >>> pk.move_std(1e15 + np.array([1, 5, 5, 11]), 2)
    array([nan,  2.,  0.,  3.])
    """
    return _core.move_std(a, None, window, min_count, axis, center, times, ddof)


def move_skew(
    a: ArrayLike,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    times: ArrayLike | None = None,
    bias: bool = True,
) -> Any:
    """Return the skewness of each window, as `skew` defines it. See `move_mean`.

    >>> pk.move_skew([0, 0, 0, 0, 0, 5], 5)[-2:]
    array([nan, 1.5])
    """
    return _core.move_skew(a, None, window, min_count, axis, center, times, bias)


def move_kurtosis(
    a: ArrayLike,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    times: ArrayLike | None = None,
    fisher: bool = True,
    bias: bool = True,
) -> Any:
    """Return the kurtosis of each window, as `kurtosis` defines it. See `move_mean`.

    >>> pk.move_kurtosis([-1, 1, -1, 1, -1], 4)[-2:]
    array([-2., -2.])
    """
    return _core.move_kurtosis(a, None, window, min_count, axis, center, times, bias, fisher)


def move_cov(
    x: ArrayLike,
    y: ArrayLike,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    ddof: float = 1,
    *,
    center: bool = False,
    times: ArrayLike | None = None,
) -> Any:
    """Return the covariance over the rows of each window that have both values. See `move_mean`.

    >>> pk.move_cov([1, 3, 7], [2, 6, 0], 2)
    array([ nan,   4., -12.])
    """
    return _core.move_cov(x, y, window, min_count, axis, center, times, ddof)


def move_corr(
    x: ArrayLike,
    y: ArrayLike,
    window: Any,
    min_count: int | None = None,
    axis: OneAxis = None,
    *,
    center: bool = False,
    times: ArrayLike | None = None,
) -> Any:
    """Return the correlation of each window, or NaN where a series is flat. See `move_cov`.

    >>> pk.move_corr([1, 3, 7, 8], [2, 6, 0, 0], 2)
    array([nan,  1., -1., nan])
    """
    return _core.move_corr(x, y, window, min_count, axis, center, times)
