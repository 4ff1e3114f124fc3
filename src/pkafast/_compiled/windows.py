"""The `move_*` and `ewm_*` functions, over rows."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._functions import exponential, moving
from .._numba import interface
from .._numba.compile import generic, internal, numba
from .calls import Given, Translation, compile_as


@generic
def _room_for_results(x: Any, y: Any, axis: Any) -> Any:
    series = [x] if y == numba.types.none else [x, y]
    dtype = np.float32 if all(it.dtype == numba.float32 for it in series) else np.float64
    if len(series) == 1:
        return lambda x, y, axis: np.empty_like(x, dtype)
    axes = (0,) * int(max(x.ndim, y.ndim))
    return lambda x, y, axis: np.empty(interface.shape_of_lines(axes, x, y, axis), dtype)


@internal
def _move(
    statistic: int,
    x: Any,
    y: Any,
    axis: Any,
    window: Any,
    min_count: Any,
    center: bool,
    closed: Any,
    ddof: float,
    bias: bool,
    fisher: bool,
) -> Any:
    results = _room_for_results(x, y, axis)
    return interface.move(
        results, statistic, x, y, axis, window, min_count, center, closed, ddof, bias, fisher
    )


@internal
def _fade(
    statistic: int,
    x: Any,
    y: Any,
    axis: Any,
    alpha: Any,
    span: Any,
    halflife: Any,
    com: Any,
    adjust: bool,
    min_count: int,
    bias: bool,
) -> Any:
    results = _room_for_results(x, y, axis)
    return interface.fade(
        results, statistic, x, y, axis, alpha, span, halflife, com, adjust, min_count, bias
    )


def _series(a: Any, x: Any, y: Any) -> tuple[Any, Any]:
    """Return the first series and any second, in the function's own order."""
    if a is not None:
        return a, None
    return (x, y) if x.place < y.place else (y, x)


def _compile_moving(function: Any, statistic: int) -> None:
    def translate(
        window: Any,
        min_count: Any,
        axis: Any,
        center: Any,
        closed: Any,
        a: Any = None,
        x: Any = None,
        y: Any = None,
        ddof: Any = 0,
        bias: Any = True,
        fisher: Any = True,
    ) -> Translation:
        edges = closed if isinstance(closed, Given) else None
        options = axis, window, min_count, center, edges, ddof, bias, fisher
        return _move, statistic, *_series(a, x, y), *options

    compile_as(function, translate)


def _compile_exponential(function: Any, statistic: int) -> None:
    def translate(
        alpha: Any,
        span: Any,
        halflife: Any,
        com: Any,
        adjust: Any,
        min_count: Any,
        axis: Any,
        a: Any = None,
        x: Any = None,
        y: Any = None,
        bias: Any = True,
    ) -> Translation:
        options = axis, alpha, span, halflife, com, adjust, min_count, bias
        return _fade, statistic, *_series(a, x, y), *options

    compile_as(function, translate)


_compile_moving(moving.move_mean, interface.MEAN)
_compile_moving(moving.move_var, interface.VARIANCE)
_compile_moving(moving.move_std, interface.DEVIATION)
_compile_moving(moving.move_zscore, interface.SCORE)
_compile_moving(moving.move_skew, interface.SKEW)
_compile_moving(moving.move_kurtosis, interface.KURTOSIS)
_compile_moving(moving.move_cov, interface.COVARIANCE)
_compile_moving(moving.move_corr, interface.CORRELATION)
_compile_moving(moving.move_beta, interface.SLOPE)
_compile_exponential(exponential.ewm_mean, interface.MEAN)
_compile_exponential(exponential.ewm_var, interface.VARIANCE)
_compile_exponential(exponential.ewm_std, interface.DEVIATION)
_compile_exponential(exponential.ewm_cov, interface.COVARIANCE)
_compile_exponential(exponential.ewm_corr, interface.CORRELATION)
