"""NumPy's conventions around a reduction: result dtypes, `out`, `keepdims`, masks and warnings."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np

from .. import _core
from .._input.alignment import Placed, require_aligned
from .._input.arguments import Axis, NanPolicy, finite_number
from .._input.batch import is_masked_array
from .._input.piece import Array, Shape, whole
from .._input.precision import two_doubles, twofold, would_round
from .._input.reduction import Reduction, reduction_of
from .._input.sources import as_batch, as_numeric_batch, open_values
from .._input.streams import Input, Stream, first_batch, whole_batch
from .._input.units import require_one_unit
from .._input.weights import placed_like_numpy, spread
from .estimate import estimate

_STATISTICS = {"mean": _core.MEAN, "var": _core.VARIANCE, "std": _core.DEVIATION}
NO_VALUE = getattr(np, "_NoValue", object())


def has_kernel(dtype: np.dtype[Any]) -> bool:
    """Tell whether float64 arithmetic does a dtype justice."""
    return dtype.kind in "biu" or dtype.char in "efdFD"


def for_kernels(source: Input, given: Any, weights: Any) -> Input:
    """Return input as numbers if NumPy could not take it: it knows no weights, nor `pandas.NA`."""
    outline = first_batch(source)
    if isinstance(source, Stream) and has_kernel(outline.dtype):
        return source
    has_gaps = outline.dtype.kind == "O" and outline.may_be_missing and not is_masked_array(given)
    return whole_batch(source) if weights is None and not has_gaps else as_numeric_batch(source)


def result_dtype(dtype: np.dtype[Any], statistic: int) -> np.dtype[Any]:
    """Return the dtype that NumPy gives a statistic of such values."""
    if dtype.kind not in "fc":
        return np.dtype(np.float64)
    return np.dtype(dtype.char if statistic == _core.MEAN else dtype.char.lower())


def result_shape(reduction: Reduction, keepdims: bool) -> Shape:
    """Return the shape of a result."""
    if not keepdims:
        return reduction.kept_shape
    return tuple(1 if i in reduction.axes else n for i, n in enumerate(reduction.batch.shape))


# Real operations raise the floating-point warnings, so that np.errstate governs them.
def signal_division() -> None:
    """Signal that zero was divided by zero."""
    np.divide(0.0, 0.0)


def signal_infinity(findings: int, mean: Array | None = None) -> None:
    """Signal that infinite data was centred, or made a `mean` NaN. NaN in the data hides that."""
    if findings & _core.SAW_INFINITY and not findings & _core.SAW_NAN:
        if mean is None:
            np.subtract(np.inf, np.inf)
        elif np.isnan(mean).any():
            np.add.reduce([np.inf, -np.inf])


def warn_of_too_few(statistic: int, depth: int, omit_nan: bool = False) -> None:
    """Give NumPy's warning, `depth` frames up. Only `nanvar` and `nanstd` end it in a full stop."""
    message = "Mean of empty slice"
    if statistic != _core.MEAN:
        message = "Degrees of freedom <= 0 for slice" + ("." if omit_nan else "")
    warnings.warn(message, RuntimeWarning, stacklevel=depth + 1)


def warn_like_numpy(
    findings: int, statistic: int, result: Array, omit_nan: bool, depth: int
) -> None:
    """Warn as NumPy would, `depth` frames up. Its nan- forms are quiet about dividing by zero."""
    if findings & _core.TOO_FEW:
        warn_of_too_few(statistic, depth + 1, omit_nan)
        if result.size and not omit_nan:
            signal_division()
    signal_infinity(findings, result if statistic == _core.MEAN else None)


def reduce_like_numpy(
    name: str,
    a: Any,
    axis: Axis,
    dtype: Any,
    out: Any,
    keepdims: bool,
    weights: Any,
    **options: Any,
) -> Any:
    """Stand in for `numpy.<name>`. The options are `where`, and perhaps `ddof` and `mean`."""
    statistic = _STATISTICS[name.removeprefix("nan")]
    # Code that wraps NumPy's functions passes their default on.
    keepdims = False if keepdims is NO_VALUE else keepdims
    options = {"where": True} | {
        key: option for key, option in options.items() if option is not NO_VALUE
    }
    if out is not None and not isinstance(out, np.ndarray):
        raise TypeError(f"out must be an array, not {type(out).__name__}")
    mean = options.get("mean")
    source = open_values(a)
    if mean is not None or _truncates(first_batch(source).dtype, statistic, dtype, out):
        source = whole_batch(source)
    source = for_kernels(source, a, weights)
    omit_nan = name.startswith("nan") and first_batch(source).dtype.kind in "fc"
    if not first_batch(source).shape and (omit_nan or options["where"] is not True):
        # Here, and only here, NumPy lets a scalar have a first axis.
        axis = None if isinstance(axis, int | np.integer) and axis in (0, -1) else axis
    # The later parts of a stream of integers may be floats.
    omit_nan |= name.startswith("nan") and isinstance(source, Stream)
    policy: NanPolicy = "omit" if omit_nan else "propagate"
    reduction = reduction_of(source, axis, weights, policy, options["where"])
    batch, centre = reduction.batch, None if mean is None else _mean_of_each_cell(mean, reduction)

    odd = (mean is not None and centre is None) or _truncates(batch.dtype, statistic, dtype, out)
    if weights is None and (odd or not has_kernel(batch.dtype)):
        defaults = {"where": True, "mean": None}
        given = {
            key: option
            for key, option in options.items()
            if option is not defaults.get(key, NO_VALUE)
        }
        if reduction.where and not isinstance(given["where"], np.ndarray | bool):
            given["where"] = reduction.where.to_numpy()
        array = a if isinstance(a, np.ndarray) and a.dtype == batch.dtype else batch.to_numpy()
        axis = reduction.axes if batch.dims else axis
        return getattr(np, name)(
            array, axis, dtype, out, **given, **{"keepdims": True} if keepdims else {}
        )
    if odd:
        raise TypeError(
            "with weights, dtype and out must hold floats, and mean one value per result"
        )

    masked = is_masked_array(a)
    is_matrix = isinstance(a.data if masked else a, np.matrix) and (axis is not None or keepdims)
    shape = result_shape(reduction, keepdims or is_matrix)
    if out is not None and out.shape != shape:
        raise ValueError(f"out has shape {out.shape}, but the result has shape {shape}")
    # `out` may overlap the input, and must not change if the call fails, so it is written last.
    dtype = _dtype_of_call(name, reduction, dtype, mean, masked) if out is None else out.dtype
    ddof = finite_number("ddof", options.get("ddof", 0))
    result = _computed(reduction, statistic, ddof, centre, dtype, masked).reshape(shape)
    if out is not None:
        if masked and is_masked_array(out):
            # NumPy leaves zeros under the mask.
            result = np.ma.array(np.ma.filled(result, 0), mask=np.ma.getmask(result))
        out[...] = result
        return out
    if is_matrix and masked:
        # `tolist` needs the mask to be a matrix too, and the constructor would make it plain.
        matrix: Any = np.ma.array(np.asarray(result).view(np.matrix))
        matrix._mask = np.ma.getmaskarray(result).view(np.matrix)
        return matrix
    return result.view(np.matrix) if is_matrix else result if shape else result[()]


def _dtype_of_call(name: str, reduction: Reduction, dtype: Any, mean: Any, masked: bool) -> Any:
    """Return the dtype of the result, which NumPy widens for a given `mean` and for a mask."""
    batch, statistic = reduction.batch, _STATISTICS[name.removeprefix("nan")]
    may_widen = reduction.nan_policy != "omit"
    if dtype is None:
        dtype = result_dtype(batch.dtype, statistic)
        if mean is not None and may_widen and batch.dtype.kind in "fc":
            given = mean if isinstance(mean, int | float | complex) else as_batch(mean).dtype
            dtype = result_dtype(np.result_type(batch.dtype, given), statistic)
    if masked and batch.may_be_missing and may_widen and (name, batch.dtype.char) != ("mean", "e"):
        return np.promote_types(dtype, np.float64)
    return dtype


def _computed(
    reduction: Reduction,
    statistic: int,
    ddof: float,
    centre: Array | None,
    dtype: Any,
    masked: bool,
) -> Array:
    """Return a value for each cell. Too few values mask it if the input is `masked`, else warn."""
    result, omit_nan = np.empty(reduction.kept_shape, dtype), reduction.nan_policy == "omit"
    undefined = np.zeros(result.shape, bool) if masked else None
    findings = estimate(reduction, statistic, ddof, result, centre, undefined)
    if undefined is not None:
        return np.ma.array(result, mask=undefined)
    if not (result.size or omit_nan) and reduction.where is None:
        per_cell = math.prod(reduction.batch.shape[i] for i in reduction.axes)
        findings = _core.TOO_FEW if per_cell <= ddof else 0
    warn_like_numpy(findings, statistic, result, omit_nan, depth=4)
    return result


def _truncates(values: np.dtype[Any], statistic: int, dtype: Any, out: Array | None) -> bool:
    """Tell whether a call asks for integer arithmetic, or drops imaginary parts."""
    if dtype is not None and np.dtype(dtype).kind not in ("c" if values.kind == "c" else "fc"):
        return True
    complex_result = values.kind == "c" and statistic == _core.MEAN
    return out is not None and out.dtype.kind not in ("c" if complex_result else "fc")


def _mean_of_each_cell(mean: Any, reduction: Reduction) -> Array | None:
    """Return NumPy's `mean` argument with a value for each cell, or None if it is not like that."""
    values, batch = reduction.batch, as_batch(mean)
    require_one_unit(values.unit, batch.unit, "the values and their mean")
    if batch.dtype.kind not in ("biufc" if values.dtype.kind == "c" else "biuf"):
        return None
    if batch.dims or batch.index_of or batch.names:
        given = placed_like_numpy(batch, values, "mean")
        require_aligned({"values": Placed.as_it_is(values), "mean": given}, reduction.kept_axes)
        batch = spread(given, values.shape)
        if set(batch.varying_axes()) & set(reduction.axes):
            return None
        piece = batch.gather(whole(result_shape(reduction, True)))
    else:
        piece = batch.gather()
    centre = piece.values
    if piece.hidden is not None:
        high, low = two_doubles(centre) if would_round(centre) else (centre, None)
        centre = np.where(piece.hidden, np.nan, high)
        centre = centre if low is None else twofold(centre, low)
    try:
        return np.broadcast_to(centre, result_shape(reduction, True)).squeeze(reduction.axes)
    except ValueError:
        return None
