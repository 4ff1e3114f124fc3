"""NumPy's `mean` argument, from which the deviations are measured."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._input.alignment import Placed, require_aligned
from .._input.batch import Batch
from .._input.piece import Array, Region, other_axes, whole
from .._input.precision import two_doubles, twofold, would_round
from .._input.sources import as_batch
from .._input.units import require_one_unit
from .._input.weights import spread
from .._openers.reductions import Axes, place_like_numpy


def centres_of(mean: Any, values: Batch, axes: Axes) -> Array | None:
    """Return the argument with a value for each cell, or None if it is not like that."""
    batch = as_batch(mean)
    shape = tuple(1 if axis in axes else length for axis, length in enumerate(values.shape))
    placed = place_like_numpy("mean", batch, values) if batch.caption.is_labelled else None
    require_one_unit(values.caption.unit, batch.caption.unit, "the values and their mean")
    if batch.dtype.kind not in ("biufc" if values.dtype.kind == "c" else "biuf"):
        return None
    if placed:
        kept = other_axes(len(values.shape), axes)
        require_aligned({"values": Placed.as_it_is(values), "mean": placed}, kept)
        batch = spread(placed, values.shape)
        if set(batch.varying_axes()) & set(axes):
            return None
    piece = batch.gather(whole(shape) if placed else None)
    centre = piece.values
    if piece.hidden is not None:
        high, low = two_doubles(centre) if would_round(centre) else (centre, None)
        centre = np.where(piece.hidden, np.nan, high)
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
