"""Skewness and kurtosis, with SciPy's signatures."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._extras import require
from .._input.arguments import Axis, NanPolicy, checked_nan_policy, reduced_axes
from .._input.batch import Batch
from .._input.piece import Array, crop
from .._input.reduction import reduction_of
from .._input.sources import as_real_batch, open_values
from .._input.streams import first_batch, whole_batch
from .._summaries.moments import Layout, MomentSummary
from .._summaries.rescale import summarize_in_range
from .estimate import slabs
from .numpy_conventions import result_dtype, result_shape, signal_infinity


def _like_scipy(
    name: str, statistic: Callable[[MomentSummary], Array], a: ArrayLike, **options: Any
) -> Any:
    source, axis, policy = open_values(a), options["axis"], options["nan_policy"]
    dtype = first_batch(source).dtype
    if dtype.kind == "c" or dtype.char == "g":
        batch = whole_batch(source)
        options["axis"] = reduced_axes(axis, len(batch.shape), batch.dims) if batch.dims else axis
        return getattr(require("scipy.stats", extra="scipy"), name)(batch.to_numpy(), **options)
    if isinstance(source, Batch) or dtype.kind not in "biuf":
        batch = whole_batch(source)
        source = as_real_batch(batch if batch.shape else batch.to_numpy().reshape(1))
    try:
        reduced_axes(axis, len(first_batch(source).shape), first_batch(source).dims)
    except (TypeError, ValueError) as error:
        raise np.exceptions.AxisError(f"axis={axis!r} is not valid: {error}") from None
    checked_nan_policy(policy)
    # "raise" is enforced below, in SciPy's words, which callers match.
    reduction = reduction_of(source, axis, nan_policy="propagate" if policy == "raise" else policy)

    result = np.empty(reduction.kept_shape, result_dtype(reduction.batch.dtype, _core.VARIANCE))
    findings, empty, constant = 0, False, False
    for cells in slabs(reduction):
        summary, _, found = summarize_in_range(reduction, Layout(4), cells)
        if policy == "raise" and found & _core.SAW_NAN:
            raise ValueError("The input contains nan values: nan_policy='raise' refuses NaN")
        crop(result, cells)[...] = values = statistic(summary)
        findings |= found
        if np.isnan(values).any():
            count, flat = summary.count(), summary.central_sum(2) == 0
            empty |= bool(np.any(count == 0))
            constant |= bool(np.any(flat & (count > 1) & (summary.mean() != 0)))
    if empty:
        warnings.warn(
            "A sample is too small; its result will be NaN.", RuntimeWarning, stacklevel=3
        )
    if constant:
        # It opens as SciPy's does, so that the same filters catch it.
        message = "Precision loss occurred in moment calculation: the data are all identical."
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    signal_infinity(findings)
    return result.reshape(result_shape(reduction, options["keepdims"]))[()]


def skew(
    a: ArrayLike,
    axis: Axis = 0,
    bias: bool = True,
    nan_policy: NanPolicy = "propagate",
    *,
    keepdims: bool = False,
) -> Any:
    """Return the skewness, like `scipy.stats.skew`. It is NaN for constant data.

    >>> print(pk.skew(1e15 + np.array([0, 0, 0, 0, 5])))
    1.5
    """
    return _like_scipy(
        "skew",
        lambda piece: piece.skew(bias),
        a,
        axis=axis,
        bias=bias,
        nan_policy=nan_policy,
        keepdims=keepdims,
    )


def kurtosis(
    a: ArrayLike,
    axis: Axis = 0,
    fisher: bool = True,
    bias: bool = True,
    nan_policy: NanPolicy = "propagate",
    *,
    keepdims: bool = False,
) -> Any:
    """Return the kurtosis, like `scipy.stats.kurtosis`: with `fisher`, its excess over 3.

    >>> print(pk.kurtosis([-1, 1, -1, 1]))
    -2.0
    """
    return _like_scipy(
        "kurtosis",
        lambda piece: piece.kurtosis(fisher, bias),
        a,
        axis=axis,
        fisher=fisher,
        bias=bias,
        nan_policy=nan_policy,
        keepdims=keepdims,
    )
