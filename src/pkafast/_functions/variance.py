"""Mean, variance and standard deviation, with NumPy's signatures."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import _core
from .._input.arguments import Axis, NanPolicy, checked_nan_policy, finite_number
from .._input.batch import is_masked_array
from .._input.piece import Array
from .._input.reduction import Reduction, reduction_of
from .._input.sources import as_numeric_batch, open_values
from .._input.streams import first_batch
from .._shortcuts import with_shortcut
from .._summaries.moments import Layout
from .._summaries.summarize import summarize
from .estimate import estimate, estimate_directly, real_parts
from .numpy_conventions import (
    NO_VALUE,
    for_kernels,
    has_kernel,
    reduce_like_numpy,
    result_dtype,
    result_shape,
    warn_like_numpy,
)
from .signatures import typed_as_mean, typed_as_spread


def _ddof(ddof: float, correction: float | None) -> float:
    correction = None if correction is NO_VALUE else correction
    if correction is not None and ddof != 0:
        raise ValueError("ddof and correction can't be provided simultaneously.")
    return ddof if correction is None else correction


@typed_as_mean
@with_shortcut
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

    `weights` has the shape of `a` or of the reduced axes, or broadcasts along axes of length 1.

    >>> print(pk.mean([1e308, 1e308]), pk.mean([1, 5], weights=[3, 1]))
    1e+308 2.0
    """
    return reduce_like_numpy("mean", a, axis, dtype, out, keepdims, weights, where=where)


@typed_as_spread
@with_shortcut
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
    """Return the variance, like `numpy.var`, computed in float64 and in one pass.

    `weights` are frequencies, shaped as for `mean`: the divisor is their sum less `ddof`.

    >>> print(pk.var(3e9 + np.array([0, 1, 3, 4])))
    2.5
    >>> pk.var([[1, 2], [3, 6]], axis=0, ddof=1)
    array([2., 8.])
    """
    ddof = _ddof(ddof, correction)
    return reduce_like_numpy(
        "var", a, axis, dtype, out, keepdims, weights, where=where, ddof=ddof, mean=mean
    )


@typed_as_spread
@with_shortcut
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
    """Return the standard deviation, like `numpy.std`. The arguments are those of `var`.

    >>> print(pk.std([-3e200, 3e200]))
    3e+200
    """
    ddof = _ddof(ddof, correction)
    return reduce_like_numpy(
        "std", a, axis, dtype, out, keepdims, weights, where=where, ddof=ddof, mean=mean
    )


@typed_as_mean
@with_shortcut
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

    >>> print(pk.nanmean([1, np.nan, 3]))
    2.0
    """
    return reduce_like_numpy("nanmean", a, axis, dtype, out, keepdims, weights, where=where)


@typed_as_spread
@with_shortcut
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

    >>> print(pk.nanvar([1, np.nan, 5]))
    4.0
    """
    ddof = _ddof(ddof, correction)
    return reduce_like_numpy(
        "nanvar", a, axis, dtype, out, keepdims, weights, where=where, ddof=ddof, mean=mean
    )


@typed_as_spread
@with_shortcut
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

    >>> print(pk.nanstd([1, np.nan, 5]))
    2.0
    """
    ddof = _ddof(ddof, correction)
    return reduce_like_numpy(
        "nanstd", a, axis, dtype, out, keepdims, weights, where=where, ddof=ddof, mean=mean
    )


def mean_var(
    a: ArrayLike,
    axis: Axis = None,
    *,
    ddof: float = 0,
    keepdims: bool = False,
    weights: ArrayLike | None = None,
    nan_policy: NanPolicy = "propagate",
) -> tuple[Any, Any]:
    """Return the mean and the variance together, in one pass over a real array.

    >>> mean, var = pk.mean_var([1, np.nan, 5], nan_policy="omit")
    >>> print(mean, var)
    3.0 4.0
    """
    omit_nan, ddof = checked_nan_policy(nan_policy) == "omit", finite_number("ddof", ddof)
    source = for_kernels(open_values(a), a, weights)
    given = first_batch(source).dtype
    if (weights is None and not has_kernel(given)) or is_masked_array(a):
        whole: Any = a if isinstance(a, np.ndarray) else source
        for part in (
            real_parts(Reduction(as_numeric_batch(source), None, nan_policy=nan_policy))
            if nan_policy == "raise"
            else ()
        ):
            summarize(part, Layout())
        first, second = (nanmean, nanvar) if omit_nan else (mean, var)
        return (
            first(whole, axis, keepdims=keepdims, weights=weights),
            second(whole, axis, ddof=ddof, keepdims=keepdims, weights=weights),
        )

    reduction = reduction_of(source, axis, weights, nan_policy)
    both = np.empty((2, *reduction.kept_shape), result_dtype(reduction.batch.dtype, _core.MEAN))
    means, variances = both[0, ...], both[1, ...]
    findings = estimate_directly(reduction, _core.MEAN_AND_VARIANCE, ddof, both)
    if findings is None:
        variances = np.empty_like(means, result_dtype(reduction.batch.dtype, _core.VARIANCE))
        findings = estimate(reduction, _core.VARIANCE, ddof, variances, means=means)
    warn_like_numpy(findings, _core.VARIANCE, variances, omit_nan, depth=2)
    shape = result_shape(reduction, keepdims)
    return means.reshape(shape)[()], variances.reshape(shape)[()]
