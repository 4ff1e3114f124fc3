"""Exponentially weighted statistics, as pandas' `ewm(adjust=True, ignore_na=False)` has them."""

from __future__ import annotations

import math
from typing import Any

from numpy.typing import ArrayLike

from .. import _core
from .._core import Moving
from .._input.arguments import MAX_COUNT, finite_number, whole_number
from .._input.times import read_span
from .lines import Lines, OneAxis, Statistic


def _alpha_of(alpha: Any, span: Any) -> float:
    if alpha is None:
        if (rows := finite_number("span", span)) < 1:
            raise ValueError(f"span must be at least 1, not {span}")
        return 2 / (rows + 1)
    if not 0 < (number := finite_number("alpha", alpha)) <= 1:
        raise ValueError(f"alpha must be above 0 and at most 1, not {alpha}")
    return number


def _weighed(
    lines: Lines, statistic: Statistic, alpha: Any, span: Any, halflife: Any, times: Any
) -> Any:
    if sum(each is not None for each in (alpha, span, halflife)) != 1:
        raise ValueError("give exactly one of alpha, span and halflife")
    whole_number("min_count", statistic.min_count, 1, MAX_COUNT)
    if halflife is None:
        if times is not None:
            raise ValueError("alpha and span count rows: with times, give halflife")
        return lines.compute(_core.weigh_exponentially, statistic, None, _alpha_of(alpha, span), 0)
    clock, length = lines.times(times, "halflife", halflife), read_span("halflife", halflife)
    size = length.size if clock is None else clock.in_ticks("halflife", length)
    ticks = None if clock is None else clock.for_steps()
    if ticks is not None and len(ticks) and math.isinf(float(ticks[-1]) - float(ticks[0])):
        ticks, size = ticks / 2, size / 2
    return lines.compute(_core.weigh_exponentially, statistic, ticks, 0, float(size))


def ewm_mean(
    a: ArrayLike,
    *,
    alpha: float | None = None,
    span: float | None = None,
    halflife: Any = None,
    times: ArrayLike | None = None,
    min_count: int = 1,
    axis: OneAxis = None,
) -> Any:
    """Return the mean up to each position, with weights that fall as values age.

    Weight falls by `alpha` of itself at each row, where `span` gives an alpha of 2 / (span + 1), or
    by half in `halflife` rows. With `times`, `halflife` is a span of time, and a pandas or xarray
    time index serves for a duration such as "1h". NaN and missing values are skipped, but age the
    others. `axis` defaults to the last, or to a table's rows.

    >>> pk.ewm_mean([3, 6, np.nan], alpha=0.5)
    array([3., 5., 5.])
    """
    statistic = Statistic(Moving.mean, min_count)
    return _weighed(Lines((a,), axis), statistic, alpha, span, halflife, times)


def ewm_var(
    a: ArrayLike,
    *,
    alpha: float | None = None,
    span: float | None = None,
    halflife: Any = None,
    times: ArrayLike | None = None,
    min_count: int = 1,
    axis: OneAxis = None,
    bias: bool = False,
) -> Any:
    """Return the variance with the weights of `ewm_mean`, as reliabilities unless `bias`.

    >>> pk.ewm_var(1e9 + np.array([2, 6]), alpha=0.5)
    array([nan,  8.])
    """
    statistic = Statistic(Moving.variance, min_count, bias=bool(bias))
    return _weighed(Lines((a,), axis), statistic, alpha, span, halflife, times)


def ewm_std(
    a: ArrayLike,
    *,
    alpha: float | None = None,
    span: float | None = None,
    halflife: Any = None,
    times: ArrayLike | None = None,
    min_count: int = 1,
    axis: OneAxis = None,
    bias: bool = False,
) -> Any:
    """Return the square root of `ewm_var`.

    >>> pk.ewm_std([1, 5], halflife=1, times=[7, 7], bias=True)
    array([0., 2.])
    """
    statistic = Statistic(Moving.deviation, min_count, bias=bool(bias))
    return _weighed(Lines((a,), axis), statistic, alpha, span, halflife, times)


def ewm_cov(
    x: ArrayLike,
    y: ArrayLike,
    *,
    alpha: float | None = None,
    span: float | None = None,
    halflife: Any = None,
    times: ArrayLike | None = None,
    min_count: int = 1,
    axis: OneAxis = None,
    bias: bool = False,
) -> Any:
    """Return the covariance over the rows that have both values. See `ewm_var`.

    >>> pk.ewm_cov([2, 6], [1, 0], span=3)
    array([nan, -2.])
    """
    statistic = Statistic(Moving.covariance, min_count, bias=bool(bias))
    return _weighed(Lines((x, y), axis), statistic, alpha, span, halflife, times)


def ewm_corr(
    x: ArrayLike,
    y: ArrayLike,
    *,
    alpha: float | None = None,
    span: float | None = None,
    halflife: Any = None,
    times: ArrayLike | None = None,
    min_count: int = 1,
    axis: OneAxis = None,
) -> Any:
    """Return the correlation, or NaN while a series has been flat. See `ewm_cov`.

    >>> pk.ewm_corr([2, 6], [1, 0], span=3)
    array([nan, -1.])
    """
    statistic = Statistic(Moving.correlation, min_count)
    return _weighed(Lines((x, y), axis), statistic, alpha, span, halflife, times)
