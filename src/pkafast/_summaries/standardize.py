"""A batch less the means of a summary, over its deviations."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._input.piece import Array, bounded_cuts, crop, split, whole
from .._input.reduction import Reduction
from .moments import MomentSummary


def checked_out(out: Any, shape: tuple[int, ...]) -> Array:
    """Return `out`, if results of this shape can be written to it."""
    if type(out) not in (np.ndarray, np.memmap) or out.dtype not in (np.float32, np.float64):
        raise TypeError("out must be a NumPy array of float32 or float64")
    if out.shape != shape:
        raise ValueError(f"out must have shape {shape}, not {out.shape}")
    if not (out.flags.writeable and out.flags.aligned):
        raise ValueError("out must be writeable and aligned")
    return out  # type: ignore[no-any-return]


def _overlaps(values: Array, out: Array) -> bool:
    """Tell whether writing could reach a value before it is read. In place, it cannot."""
    ours, theirs = (array.__array_interface__ for array in (values, out))
    is_in_place = all(ours[key] == theirs[key] for key in ("data", "strides", "typestr", "shape"))
    return not is_in_place and np.may_share_memory(values, out)


def standardize(
    summary: MomentSummary, reduction: Reduction, ddof: float, eps: float, out: Array | None
) -> Array:
    """Return the result, in which whatever is missing is NaN. It goes to `out` if that is given."""
    batch = reduction.batch
    dtype = np.float32 if batch.dtype.type is np.float32 else np.float64
    single = batch.single_piece()
    if out is not None and (single is None or _overlaps(single.values, out)):
        # A piece that is read later might fail, or lie in `out`.
        out[...] = _by_pieces(summary, reduction, ddof, eps, np.empty_like(out))
        return out
    if out is None and single is not None:
        out = np.empty_like(single.values, dtype, subok=False)
    elif out is None:
        out = np.empty(batch.shape, dtype, "C" if batch.names is None else "F")
    return _by_pieces(summary, reduction, ddof, eps, out)


def _by_pieces(
    summary: MomentSummary, reduction: Reduction, ddof: float, eps: float, out: Array
) -> Array:
    batch = reduction.batch
    # Finding what is missing takes a mask, which must stay small.
    cuts = [*batch.cuts, *[bounded_cuts(batch.shape, 1 << 20)] * batch.may_be_missing]
    for region in split(whole(batch.shape), *cuts) if out.size else ():
        piece = batch.read(region)._replace(omit_nan=False)
        cells = summary.fields[(slice(None), *(region[axis] for axis in reduction.kept_axes))]
        target, missing = crop(out, region), piece.missing()
        _core.standardize(cells, piece.values, reduction.axis_bits, ddof, eps, target)
        if missing is not None:
            target[missing] = np.nan
    return out
