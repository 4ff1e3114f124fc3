"""`backend="numba"`: how `Moments` and `update` summarise a piece in Numba.

NumPy lays each part of the input out as rows of floats, so only a few signatures are ever compiled.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._core import BAD_WEIGHT, SAW_NAN
from .._input.piece import Array, Piece, bounded_cuts, extent, split, whole
from .._input.precision import exceeds_double, two_doubles
from .blocks import BLOCK, fold
from .compile import brief, strict
from .state import State, empty, load, merge, shifted, store

_FIELDS, _WEIGHT, _MEAN = len(State._fields), 1, State._fields.index("mean")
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


@brief
def _fold_line(fields: Array, values: Array) -> bool:
    """Carry a cell on over adjacent floats. Return whether any was NaN."""
    state = fold(load(fields, 0), values, None)
    store(state, fields, 0)
    return math.isnan(state.mean) and bool(np.isnan(values).any())


def summarize(views: tuple[Any, ...], axes: int, omit_nan: bool) -> tuple[Array, int]:
    """Return the fields of a piece, reduced along the axes whose bits are set, and findings."""
    values = views[0]
    if (
        axes + 1 == 1 << values.ndim
        and values.dtype in _FLOATS
        and (flags := values.flags).forc
        and flags.aligned
        and not omit_nan
        and (len(views) == 1 or all(view is None for view in views[1:5]))
    ):
        out, line, findings = np.zeros((_FIELDS, 1)), values.ravel("K"), 0
        while line.size > _VALUES_IN_PLACE:
            findings |= SAW_NAN * _fold_line(out, line[:_VALUES_IN_PLACE])
            line = line[_VALUES_IN_PLACE:]
        return out, findings | SAW_NAN * _fold_line(out, line)

    piece = Piece(*views)._replace(omit_nan=omit_nan)
    kept = [i for i in range(values.ndim) if not axes >> i & 1]
    order = kept + [i for i in range(values.ndim) if axes >> i & 1]
    cuts = bounded_cuts(values.shape, _VALUES_COPIED)
    out, findings = np.zeros((_FIELDS, *(values.shape[i] for i in kept))), 0
    for region in split(whole(values.shape), cuts) if values.size else ():
        part = piece.part(region)
        cells = tuple(region[i] for i in kept)
        count = math.prod(extent(cells))
        rows = part.values.transpose(order).reshape(count, -1)
        weights = part.weights
        if weights is not None and not (0 <= weights.min() <= weights.max() < np.inf):
            return out, BAD_WEIGHT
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
        if not np.isfinite(fields[_WEIGHT]).all():
            return out, BAD_WEIGHT
        if np.isnan(fields[_MEAN]).any() and np.any(
            np.isnan(floats) & (weights is None or weights > 0)
        ):
            findings |= SAW_NAN
    return out, findings
