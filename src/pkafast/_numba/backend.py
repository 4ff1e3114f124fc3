"""`backend="numba"`: how `Moments` and `update` summarise and merge in Numba.

NumPy lays each part of the input out as rows of floats, so only a few signatures are ever compiled.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._core import BAD_WEIGHT, SAW_NAN, in_default_float_mode
from .._input.piece import Array, Piece, bounded_cuts, extent, split, whole
from .._input.precision import exceeds_double, two_doubles
from .._summaries.moments import COUNT, MEAN, Layout
from . import state as _state
from .blocks import BLOCK, fold
from .compile import atomic, strict
from .state import State, checked_count, empty, load, merge, observation, shifted, store

# Values per compiled call: few enough to hold the GIL for, and to keep Ctrl-C prompt.
_VALUES_IN_PLACE = 256 * BLOCK
_VALUES_COPIED = 4 * BLOCK
_FLOATS = (np.dtype(np.float64), np.dtype(np.float32))


@strict
def _fold_rows(fields: Array, rows: Array, weights: Array | None, origins: Array) -> None:
    for cell in range(rows.shape[0]):
        start = load(fields, cell) if origins[cell] == 0 else empty()
        if weights is None:
            state = fold(start, rows[cell], None)
        else:
            state = fold(start, rows[cell], weights[cell])
        if origins[cell] != 0:
            state = merge(load(fields, cell), shifted(state, origins[cell]))
        store(state, fields, cell)


def _centred(rows: Array, weights: Array | None) -> tuple[Array, Array]:
    """Return read-only floats, and what was taken from each row to make them fit."""
    origins = np.zeros(len(rows))
    if not exceeds_double(rows.dtype):
        dtype = np.float32 if rows.dtype.char == "f" and weights is None else np.float64
        return _read_only(np.require(rows, dtype, ["C", "A"])), origins
    high, low = two_doubles(rows)
    # The heaviest value cannot be far from the mean.
    usable = np.abs(high) < 1e300
    heaviest = np.arange(len(rows)), np.argmax(usable if weights is None else usable * weights, 1)
    origins = np.where(usable[heaviest], high[heaviest], 0)
    return _read_only(np.ascontiguousarray((high - origins[:, None]) + low)), origins


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


@in_default_float_mode
def summarize(piece: Piece, axes: int, layout: Layout, scale: float, out: Array, /) -> int:
    """Write the states of a piece. Accumulators never ask for another layout or a scale."""
    out[...] = 0
    plain = not piece.omit_nan and all(
        array is None for array in (piece.weights, piece.hidden, piece.shown, piece.bitmap)
    )
    if plain and out.ndim == 1 and piece.values.flags.forc:
        piece, axes = Piece(piece.values.ravel("K")), 1
    values = piece.values
    in_place = (
        plain
        and values.ndim == 1
        and values.dtype in _FLOATS
        and values.flags.aligned
        and values.flags.forc
    )
    kept = [i for i in range(values.ndim) if not axes >> i & 1]
    order = kept + [i for i in range(values.ndim) if axes >> i & 1]
    cuts = bounded_cuts(values.shape, _VALUES_IN_PLACE if in_place and axes else _VALUES_COPIED)

    findings = 0
    for region in split(whole(values.shape), cuts) if values.size else ():
        part = piece.part(region)
        cells = tuple(region[i] for i in kept)
        count = math.prod(extent(cells))
        rows = part.values.transpose(order).reshape(count, -1)
        weights = part.weights
        if weights is not None and not (0 <= weights.min() <= weights.max() < np.inf):
            return BAD_WEIGHT
        if (missing := part.missing()) is not None:
            weights = np.where(missing, 0, 1 if weights is None else weights)
        if weights is not None:
            weights = weights.transpose(order).astype(np.float64, order="C").reshape(count, -1)

        target = out[(slice(None), *cells)]
        fields = np.ascontiguousarray(target).reshape(-1, count)
        with np.errstate(all="ignore"):
            floats, origins = _centred(rows, weights)
        _fold_rows(fields, floats, weights, origins)
        target[...] = fields.reshape(target.shape)
        if not np.isfinite(fields[1]).all():
            return BAD_WEIGHT
        if np.isnan(fields[MEAN]).any() and np.any(
            np.isnan(floats) & (weights is None or weights > 0)
        ):
            findings |= SAW_NAN
    return findings


@strict
def _check_capacity(a: State, b: State) -> None:
    checked_count(a, b.count)
    if not math.isfinite(a.weight + b.weight):
        raise ValueError("the sum of the weights overflows float64")


@atomic
def _merge_cells(target: Array, source: Array) -> None:
    for cell in range(target.shape[1]):
        _check_capacity(load(target, cell), load(source, cell))
    for cell in range(target.shape[1]):
        store(merge(load(target, cell), load(source, cell)), target, cell)


@in_default_float_mode
def merge_into(target: Array, source: Array, layout: Layout, /) -> None:
    """Merge states in place, or raise ValueError and leave them."""
    cells = target[COUNT].size
    _merge_cells(target.reshape(layout.fields, cells), source.reshape(layout.fields, cells))


@strict
def _merge_accumulator(cell: Array, part: State) -> bool:
    """Merge into a single cell, unless there is NaN, whose policy is the caller's business."""
    if math.isnan(part.mean):
        return False
    fields = cell.reshape(-1, 1)
    _check_capacity(load(fields, 0), part)
    store(merge(load(fields, 0), part), fields, 0)
    return True


@atomic
def _update_cell(cell: Array, values: Array) -> bool:
    return _merge_accumulator(cell, fold(empty(), values, None))


@atomic
def _push_to_cell(cell: Array, value: float, weight: float) -> bool:
    return _merge_accumulator(cell, observation(value, 0.0, weight))


@strict
def _update_prior(
    count: int, mean: float, var: float, values: Array, ddof: float
) -> tuple[int, float, float]:
    weight = float(count)
    prior = State(count, weight, 0.0, weight, mean, 0.0, var * max(weight - ddof, 0.0), 0.0)
    part = fold(empty(), values, None)
    _check_capacity(prior, part)
    state = merge(prior, part)
    return state.count, state.mean, _state.var(state, ddof)


def _is_plain(batch: Any) -> bool:
    return (
        type(batch) is np.ndarray
        and batch.ndim == 1
        and batch.dtype in _FLOATS
        and 0 < batch.size <= _VALUES_IN_PLACE
        and (flags := batch.flags).c_contiguous
        and flags.aligned
    )


@in_default_float_mode
def try_update(cell: Array, batch: Any) -> bool:
    """Take a plain array of floats into a single cell. Return False, changing nothing, if not."""
    return _is_plain(batch) and _update_cell(cell, batch)


@in_default_float_mode
def try_push(cell: Array, x: Any, weight: Any) -> bool:
    """Do the same for one float."""
    plain = isinstance(x, float) and isinstance(weight, float) and 0 < weight < math.inf
    return plain and _push_to_cell(cell, x, weight)


@in_default_float_mode
def try_update_prior(
    count: int, mean: float, var: float, batch: Any, ddof: float
) -> tuple[int, float, float] | None:
    """Do the same for a checked prior, and return the new count, mean and variance."""
    return _update_prior(count, mean, var, batch, ddof) if _is_plain(batch) else None
