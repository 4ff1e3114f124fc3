"""NumPy's rarer conventions around the mean and the spreads.

Those are its other dtypes, masks, matrices and `mean`. The core also comes here with a stream, and
with weights or a mask in a container, whose labels must be checked against those of the values.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._input.arguments import NanPolicy
from .._input.batch import Batch, is_masked_array
from .._input.piece import Array
from .._input.sources import as_batch, as_numeric_batch, open_values
from .._input.streams import Input, first_batch, whole_batch
from .._input.weights import as_mask, spread
from .._openers.facts import as_plain, open_weights
from .._openers.reductions import axes_of, open_reduction, place_like_numpy, unless_in_parts
from .centres import centres_of
from .warnings import warn_like_numpy


def like_numpy(
    statistic: str,
    skips_nan: bool,
    a: Any,
    axis: Any,
    dtype: Any,
    out: Any,
    ddof: Any,
    keepdims: bool,
    where: Any,
    mean: Any,
    weights: Any,
) -> Any:
    """Return the statistic "mean", "var" or "std", or its nan- form."""
    is_mean = statistic == "mean"
    if out is not None and not isinstance(out, np.ndarray):
        raise TypeError(f"out must be an array, not {type(out).__name__}")
    wanted = None if dtype is None else np.dtype(dtype)
    weights = open_weights(weights)
    mask = None if where is True else as_mask(where)
    values = _open_numbers(a, weights is not None)
    if mean is not None or _core.truncates(values.dtype, is_mean, wanted, out):
        values = whole_batch(values)
    omits = skips_nan and (values.dtype.kind in "fc" or values.is_stream)
    # Here, and only here, NumPy lets a scalar have a first axis.
    if not values.shape and (omits or mask) and _is_first_axis(axis):
        axis = None
    axes = axes_of(values, axis)
    values = unless_in_parts(values, axes, mask)
    opened = open_reduction(values, axes, weights, mask)
    centres = None if mean is None else centres_of(mean, first_batch(values), axes)

    has_odd_mean = mean is not None and centres is None
    is_odd = has_odd_mean or _core.truncates(values.dtype, is_mean, wanted, out)
    if weights is None and (is_odd or not _core.has_kernel(values.dtype)):
        function = getattr(np, f"nan{statistic}" if skips_nan else statistic)
        options = {"ddof": None if is_mean else ddof, "mean": mean, "keepdims": keepdims or None}
        if mask:
            options["where"] = _mask_for_numpy(where, mask, first_batch(values))
        given = {key: option for key, option in options.items() if option is not None}
        axis = axes if values.caption.dims else axis
        return function(_array_for_numpy(a, first_batch(values)), axis, dtype, out, **given)
    if is_odd:
        raise TypeError(
            "with weights, dtype and out must be floating point, and the mean argument must have "
            "one value per result"
        )

    is_array = isinstance(a, np.ndarray)
    masked = is_array and is_masked_array(a)
    as_matrix = is_array and (axis is not None or keepdims) and _is_matrix(a)
    if not omits and (masked or centres is not None):
        wanted = _widened(wanted, first_batch(values), mean, masked, is_mean)
    policy: NanPolicy = "omit" if omits else "propagate"
    result, findings, divisors = _core.estimate(
        opened, policy, statistic, ddof, centres, wanted, out, keepdims or as_matrix, masked
    )
    if findings and not masked:
        warn_like_numpy(findings, is_mean, result, omits)
    if masked or as_matrix or out is not None:
        return _delivered(result, masked, divisors, as_matrix, out)
    return result


def mean_var_like_numpy(
    a: Any, axis: Any, ddof: float, keepdims: Any, weights: Any, policy: NanPolicy
) -> tuple[Any, Any]:
    """Return the mean and the variance."""
    weights = open_weights(weights)
    values = _open_numbers(a, weights is not None)
    if (weights or _core.has_kernel(values.dtype)) and not is_masked_array(a):
        axes = axes_of(values, axis)
        opened = open_reduction(unless_in_parts(values, axes), axes, weights)
        means, variances, findings = _core.estimate_both(opened, policy, ddof, keepdims)
        if findings:
            warn_like_numpy(findings, False, variances, policy == "omit")
        return means, variances

    # These have conventions of their own, so each statistic takes its usual way.
    if policy == "raise":
        _refuse_nan(as_numeric_batch(values))
    source = a if isinstance(a, np.ndarray) else values
    weights = weights and whole_batch(weights)

    def apart(statistic: str, lost: float) -> Any:
        options = axis, None, None, lost, bool(keepdims), True, None, weights
        return like_numpy(statistic, policy == "omit", source, *options)

    return apart("mean", 0), apart("var", ddof)


def _refuse_nan(values: Batch) -> None:
    """Take a mean only for its policy. A complex result suits values of any dtype."""
    opened = open_reduction(values, axes_of(values, None))
    _core.estimate(opened, "raise", "mean", 0, None, np.complex128, None, False, False)


def _open_numbers(a: Any, is_weighted: bool) -> Input:
    """Objects are read as numbers if NumPy could not take them: it knows no weights, nor NA."""
    source = as_plain(a, _core.plain_numbers) or open_values(a)
    if _core.has_kernel(source.dtype):
        return source
    first = first_batch(source)
    has_gaps = first.dtype.kind == "O" and first.may_be_missing and not is_masked_array(a)
    return as_numeric_batch(source) if is_weighted or has_gaps else whole_batch(source)


def _is_first_axis(axis: Any) -> bool:
    return isinstance(axis, int | np.integer) and axis in (0, -1)


def _array_for_numpy(a: Any, values: Batch) -> Any:
    """NumPy has arithmetic for integers, long doubles and objects."""
    return a if isinstance(a, np.ndarray) and a.dtype == values.dtype else values.to_numpy()


def _mask_for_numpy(where: Any, mask: Batch, values: Batch) -> Any:
    if isinstance(where, np.ndarray | bool):
        return where
    return spread(place_like_numpy("where", mask, values), values.shape).to_numpy()


def _widened(dtype: Any, values: Batch, mean: Any, masked: bool, is_mean: bool) -> Any:
    """Return the dtype of the result, which NumPy widens for a given `mean` and for a mask."""
    if dtype is None and mean is not None and values.dtype.kind in "fc":
        given = mean if isinstance(mean, int | float | complex) else as_batch(mean).dtype
        dtype = np.dtype(np.result_type(values.dtype, given).char.lower())
    elif dtype is None:
        dtype = _core.usual_dtype(values.dtype, is_mean)
    if masked and values.may_be_missing and not (is_mean and values.dtype.char == "e"):
        return np.promote_types(dtype, np.float64)
    return dtype


def _is_matrix(a: Array) -> bool:
    return isinstance(a.data if is_masked_array(a) else a, np.matrix)


def _delivered(result: Any, masked: bool, divisors: Any, as_matrix: bool, out: Any) -> Any:
    """Return a result in `out`, as a matrix, or masked where a divisor is NaN."""
    if masked and out is None and not result.ndim:
        return np.ma.masked if divisors is not None and np.isnan(divisors) else result
    if masked:
        result = np.ma.array(result, mask=False if divisors is None else np.isnan(divisors))
    if out is not None:
        if masked and is_masked_array(out):
            # NumPy leaves zeros under the mask.
            result = np.ma.array(np.ma.filled(result, 0), mask=np.ma.getmask(result))
        out[...] = result
        return out
    if as_matrix and masked:
        # `tolist` needs the mask to be a matrix too, and the constructor would make it plain.
        matrix: Any = np.ma.array(np.asarray(result).view(np.matrix))
        matrix._mask = np.ma.getmaskarray(result).view(np.matrix)
        return matrix
    return result.view(np.matrix) if as_matrix else result
