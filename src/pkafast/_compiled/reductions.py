"""The mean, the spreads, the skewness and the kurtosis."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._functions import skew_kurtosis, variance
from .._numba import interface
from .._numba.compile import internal, numba
from .calls import Given, Translation, compile_as


def _zero_for(a: Given) -> Any:
    """Return a number of the results' type."""
    return np.float32(0) if a.kind.dtype == numba.float32 else 0.0


def _gives_one_result(a: Given, axis: Any) -> bool:
    return axis is None or a.kind.ndim <= 1


def _kept_axes(a: Given) -> tuple[int, ...]:
    """Return a tuple of the type of the results' shape."""
    return (0,) * int(a.kind.ndim - 1)


@internal
def _estimate_along(
    zero: Any,
    kept: Any,
    statistic: int,
    skips_nan: bool,
    a: Any,
    weights: Any,
    axis: int,
    ddof: float,
) -> Any:
    results = np.empty(interface.kept_shape(kept, a, axis), type(zero))
    return interface.estimate(results, statistic, skips_nan, a, weights, axis, ddof)


@internal
def _both_along(zero: Any, kept: Any, a: Any, weights: Any, axis: int, ddof: float) -> Any:
    both = np.empty((2,) + interface.kept_shape(kept, a, axis), type(zero))  # noqa: RUF005
    interface.estimate(both, interface.MEAN_AND_VARIANCE, False, a, weights, axis, ddof)
    return both[0], both[1]


@internal
def _shape_of_number(zero: Any, statistic: int, a: Any, axis: Any, bias: bool, fisher: bool) -> Any:
    """SciPy takes a number as a vector of one."""
    return interface.skew_or_kurtosis(zero, statistic, np.full(1, a[()]), axis, bias, fisher)


@internal
def _shape_along(
    zero: Any, kept: Any, statistic: int, a: Any, axis: int, bias: bool, fisher: bool
) -> Any:
    results = np.empty(interface.kept_shape(kept, a, axis), type(zero))
    return interface.skew_or_kurtosis(results, statistic, a, axis, bias, fisher)


def _compile_estimate(function: Any, statistic: int, skips_nan: bool) -> None:
    def translate(a: Given, axis: Any, weights: Any, ddof: Any = 0) -> Translation:
        arguments = statistic, skips_nan, a, weights, axis, ddof
        if _gives_one_result(a, axis):
            return interface.estimate, _zero_for(a), *arguments
        return _estimate_along, _zero_for(a), _kept_axes(a), *arguments

    compile_as(function, translate)


def _translate_mean_var(a: Given, axis: Any, weights: Any, ddof: Any) -> Translation:
    zero = _zero_for(a)
    if _gives_one_result(a, axis):
        return (
            interface.estimate,
            (zero, zero),
            interface.MEAN_AND_VARIANCE,
            False,
            a,
            weights,
            axis,
            ddof,
        )
    return _both_along, zero, _kept_axes(a), a, weights, axis, ddof


def _compile_shape(function: Any, statistic: int) -> None:
    def translate(a: Given, axis: Any, bias: Any, fisher: Any = True) -> Translation:
        arguments = statistic, a, axis, bias, fisher
        if a.kind.ndim == 0:
            return _shape_of_number, _zero_for(a), *arguments
        if _gives_one_result(a, axis):
            return interface.skew_or_kurtosis, _zero_for(a), *arguments
        return _shape_along, _zero_for(a), _kept_axes(a), *arguments

    compile_as(function, translate)


_compile_estimate(variance.mean, interface.MEAN, skips_nan=False)
_compile_estimate(variance.var, interface.VARIANCE, skips_nan=False)
_compile_estimate(variance.std, interface.DEVIATION, skips_nan=False)
_compile_estimate(variance.nanmean, interface.MEAN, skips_nan=True)
_compile_estimate(variance.nanvar, interface.VARIANCE, skips_nan=True)
_compile_estimate(variance.nanstd, interface.DEVIATION, skips_nan=True)
compile_as(variance.mean_var, _translate_mean_var)
_compile_shape(skew_kurtosis.skew, interface.SKEW)
_compile_shape(skew_kurtosis.kurtosis, interface.KURTOSIS)
