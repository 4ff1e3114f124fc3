"""Exponentially weighted statistics, as pandas' `ewm(ignore_na=False)` has them."""

from __future__ import annotations

from typing import Any

from .. import _core
from .._input.arguments import Column, OneAxis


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
    """Return the mean up to each position, with weights that fall as values age.

    Weight falls by `alpha` of itself at each row, or by half in `halflife` rows. `span` gives an
    alpha of 2 / (span + 1), and `com` one of 1 / (com + 1). With `times`, `halflife` is a span of
    time, and a pandas or xarray time index serves for a duration such as "1h". NaN and missing
    values are skipped, but age the others. See `move_mean` for `axis`, `by` and Polars expressions.

    With `adjust=False` the mean starts at the first value, and each later value moves it by `alpha`
    of the way, as in pandas. That takes no times.

    >>> pk.ewm_mean([3, 6, np.nan], alpha=0.5)
    array([3., 5., 5.])
    >>> pk.ewm_mean([4, 8], com=3, adjust=False)
    array([4., 5.])
    """
    return _core.ewm_mean(a, None, times, by, alpha, span, halflife, com, adjust, min_count, axis)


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
    """Return the variance with the weights of `ewm_mean`, as reliabilities unless `bias`.

    >>> pk.ewm_var(1e9 + np.array([2, 6]), alpha=0.5)
    array([nan,  8.])
    """
    return _core.ewm_var(
        a, None, times, by, alpha, span, halflife, com, adjust, min_count, axis, bias
    )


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
    """Return the square root of `ewm_var`.

    >>> pk.ewm_std([1, 5], halflife=1, times=[7, 7], bias=True)
    array([0., 2.])
    """
    return _core.ewm_std(
        a, None, times, by, alpha, span, halflife, com, adjust, min_count, axis, bias
    )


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
    """Return the covariance over the rows that have both values. See `ewm_var`.

    >>> pk.ewm_cov([2, 6], [1, 0], span=3)
    array([nan, -2.])
    """
    return _core.ewm_cov(x, y, times, by, alpha, span, halflife, com, adjust, min_count, axis, bias)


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
    """Return the correlation, or NaN while a series has been flat. See `ewm_cov`.

    >>> pk.ewm_corr([2, 6], [1, 0], span=3)
    array([nan, -1.])
    """
    return _core.ewm_corr(x, y, times, by, alpha, span, halflife, com, adjust, min_count, axis)
