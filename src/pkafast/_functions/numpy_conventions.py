"""NumPy's rarer conventions around a reduction: its other dtypes, masks, matrices and `mean`."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._input.alignment import Placed, require_aligned
from .._input.batch import as_batch_of, is_masked_array
from .._input.piece import Array, Region, whole
from .._input.pieces import Pieces
from .._input.precision import two_doubles, twofold, would_round
from .._input.sources import as_batch, as_numeric_batch
from .._input.streams import Input, first_batch, whole_batch
from .._input.units import require_one_unit
from .._input.weights import spread


def for_kernels(source: Input, given: Any, is_weighted: bool) -> Input:
    """Return input as numbers if NumPy could not take it: it knows no weights, nor `pandas.NA`."""
    outline = first_batch(source)
    has_gaps = outline.dtype.kind == "O" and outline.may_be_missing and not is_masked_array(given)
    return as_numeric_batch(source) if is_weighted or has_gaps else whole_batch(source)


def by_numpy(name: str, a: Any, opened: Pieces, axis: Any, *arguments: Any) -> Any:
    """Leave a call to NumPy, which has arithmetic for integers, long doubles and objects."""
    batch, (dtype, out, keepdims, where, ddof, mean) = opened.source, arguments
    given = {"ddof": ddof, "mean": mean, "keepdims": keepdims or None}
    if opened.where:
        given["where"] = where if isinstance(where, np.ndarray | bool) else opened.where.to_numpy()
    options = {key: option for key, option in given.items() if option is not None}
    array = a if isinstance(a, np.ndarray) and a.dtype == batch.dtype else batch.to_numpy()
    return getattr(np, name)(
        array, opened.axes if batch.caption.dims else axis, dtype, out, **options
    )


def widened(dtype: Any, usual: Any, opened: Pieces, mean: Any, masked: bool, is_mean: bool) -> Any:
    """Return the dtype of the result, which NumPy widens for a given `mean` and for a mask."""
    batch = opened.source
    if dtype is None and mean is not None and batch.dtype.kind in "fc":
        given = mean if isinstance(mean, int | float | complex) else as_batch(mean).dtype
        usual = np.dtype(np.result_type(batch.dtype, given).char.lower())
    dtype = usual if dtype is None else dtype
    if masked and batch.may_be_missing and not (is_mean and batch.dtype.char == "e"):
        return np.promote_types(dtype, np.float64)
    return dtype


def is_matrix(a: Any) -> bool:
    """Tell whether it is a matrix, masked or not."""
    return isinstance(a.data if is_masked_array(a) else a, np.matrix)


def like_subclass(result: Any, masked: bool, divisors: Any, as_matrix: bool, out: Any) -> Any:
    """Return a result as a masked array or a matrix. It is masked where a divisor is NaN."""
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


def centres_of(mean: Any, places: tuple[int, ...] | None, opened: Pieces) -> Array | None:
    """Return NumPy's `mean` argument with a value for each cell, or None if it is not like that.

    It has `places` among the axes of the values if it has labels.
    """
    values, batch, axes = opened.source, as_batch_of(mean), opened.axes
    shape = tuple(1 if axis in axes else length for axis, length in enumerate(values.shape))
    require_one_unit(values.caption.unit, batch.caption.unit, "the values and their mean")
    if batch.dtype.kind not in ("biufc" if values.dtype.kind == "c" else "biuf"):
        return None
    if places is not None:
        given = Placed(batch, places)
        require_aligned({"values": Placed.as_it_is(values), "mean": given}, opened.kept_axes)
        batch = spread(given, values.shape)
        if set(batch.varying_axes()) & set(axes):
            return None
    centre, _, hidden, *_ = batch.gather(None if places is None else whole(shape))
    if hidden is not None:
        high, low = two_doubles(centre) if would_round(centre) else (centre, None)
        centre = np.where(hidden, np.nan, high)
        centre = centre if low is None else twofold(centre, low)
    try:
        centre = np.broadcast_to(centre, shape).squeeze(axes)
    except ValueError:
        return None
    return np.stack([centre.real, centre.imag], -1) if values.dtype.kind == "c" else centre


def halves_of_centres(centres: Array, cells: Region | None) -> tuple[Array, ...]:
    """Return the centres of some cells, or of all, as two contiguous arrays of doubles."""
    with np.errstate(all="ignore"):
        return tuple(map(np.ravel, two_doubles(centres[cells] if cells else centres)))
