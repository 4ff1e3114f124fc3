"""Statistics of a window that moves along an axis. The first three replace Bottleneck's."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._core import Moving
from .._input.arguments import MAX_COUNT, finite_number, whole_number
from .._input.precision import halves
from .._input.times import Times, read_span
from .lines import Lines, OneAxis, Statistic

# The times or None, how far a window reaches behind and ahead, and whether it is centred.
Reach = tuple[Any, Any, Any, bool]
# The most rows in one of the kernel's blocks.
_BLOCK = 512


def _reach_in_rows(rows: int, behind: int, ahead: int) -> Reach:
    if behind >= rows:
        # The first block is summed alike under any window, and a longer line has whole blocks. So
        # more rows change no earlier result of an expanding window.
        behind = max(0, rows - 1) if rows <= _BLOCK else 2**40 - 1
    return None, behind, min(ahead, rows), False


def _reach_in_time(times: Times, span: Fraction, center: bool) -> Reach:
    behind, ahead = (span / 2, span / 2) if center else (span, Fraction(0))
    if times.ticks.dtype.kind == "f":
        return times.ticks, halves(behind), halves(ahead), center
    if step := times.even_step():
        return _reach_in_rows(len(times.ticks), math.ceil(behind / step) - 1, ahead // step)
    return times.ticks, min(math.ceil(behind), 2**64 - 1), min(int(ahead), 2**64 - 1), center


def _moved(
    lines: Lines, statistic: Statistic, window: Any, min_count: Any, center: bool, times: Any
) -> Any:
    clock, most, default = lines.times(times, "window", window), MAX_COUNT, 1
    if window is None:
        if center:
            raise ValueError("an expanding window has no centre: give window a length")
        reach = _reach_in_rows(lines.rows, MAX_COUNT, 0)
    elif clock is not None:
        span = clock.in_ticks("window", read_span("window", window))
        reach = _reach_in_time(clock, span, bool(center))
    else:
        most = default = whole_number("window", window, 1, MAX_COUNT)
        ahead = (most - 1) // 2 if center else 0
        reach = _reach_in_rows(lines.rows, most - 1 - ahead, ahead)
    least = default if min_count is None else whole_number("min_count", min_count, 1, most)
    return lines.compute(_core.move, statistic._replace(min_count=least), *reach)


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
    statistic = Statistic(Moving.mean)
    return _moved(Lines((a,), axis), statistic, window, min_count, center, times)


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
    statistic = Statistic(Moving.variance, ddof=finite_number("ddof", ddof))
    return _moved(Lines((a,), axis), statistic, window, min_count, center, times)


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
    statistic = Statistic(Moving.deviation, ddof=finite_number("ddof", ddof))
    return _moved(Lines((a,), axis), statistic, window, min_count, center, times)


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
    statistic = Statistic(Moving.skew, bias=bool(bias))
    return _moved(Lines((a,), axis), statistic, window, min_count, center, times)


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
    statistic = Statistic(Moving.kurtosis, bias=bool(bias), fisher=bool(fisher))
    return _moved(Lines((a,), axis), statistic, window, min_count, center, times)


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
    statistic = Statistic(Moving.covariance, ddof=finite_number("ddof", ddof))
    return _moved(Lines((x, y), axis), statistic, window, min_count, center, times)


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
    statistic = Statistic(Moving.correlation)
    return _moved(Lines((x, y), axis), statistic, window, min_count, center, times)
