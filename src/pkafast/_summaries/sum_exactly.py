"""Input -> ExactSummary: by the kernel, or for numbers wider than its own, one at a time."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .. import _core
from .._input.piece import COPY_LIMIT, Piece, bounded_cuts, extent, split, whole
from .._input.precision import as_objects
from .._input.reduction import Reduction
from .exact import (
    FINITE,
    NANS,
    NEGATIVE_INFINITIES,
    POSITIVE_INFINITIES,
    UNIT,
    ExactSummary,
    integers_of,
)

# See ExactBytes in `csrc/kernels/exact/exact.hpp`.
_RECORD = np.dtype(
    [
        ("tally", np.int64, 4),
        ("sum", "V", _core.EXACT_BYTES[0]),
        ("squares", "V", _core.EXACT_BYTES[1]),
    ]
)
# These bound the records, the time between two looks for Ctrl-C, and what may be copied.
_CELLS_AT_ONCE, _VALUES_IN_PLACE, _VALUES_COPIED = 1024, 1 << 24, 1 << 18


def in_units(value: Any) -> tuple[int, int]:
    """Return which count a number adds to, and its value in units of 2**-UNIT."""
    if isinstance(value, int | np.integer | np.bool_):
        numerator, denominator = int(value), 1
    elif value != value:
        return NANS, 0
    elif value in (math.inf, -math.inf):
        return POSITIVE_INFINITIES if value > 0 else NEGATIVE_INFINITIES, 0
    else:
        numerator, denominator = value.as_integer_ratio()
    units, rest = divmod(numerator << UNIT, denominator)
    if rest or units.bit_length() > 1024 + UNIT:
        raise ValueError(
            "Exact takes numbers within the range of float64, and multiples of 2**-1074: "
            "round this one to float64"
        )
    return FINITE, units


def _is_wide(piece: Piece) -> bool:
    return piece.values.dtype.kind == "O" or piece.values.itemsize > 8


def _one_by_one(table: Piece) -> ExactSummary:
    found, missing = ExactSummary.empty(table.values.shape[1:]), table.missing()
    for (row, column), value in np.ndenumerate(as_objects(table.values)):
        if missing is None or not missing[row, column]:
            kind, units = in_units(value)
            found.tally[kind, column] += 1
            found.sums[0, column] += units
            found.sums[1, column] += units * units
    return found


def _of_table(table: Piece) -> ExactSummary:
    if _is_wide(table):
        return _one_by_one(table)
    records = _core.exact_sums(table).view(_RECORD)
    sums = np.stack([integers_of(records["sum"]), integers_of(records["squares"])])
    return ExactSummary(records["tally"].T, sums)


def _as_table(piece: Piece, reduction: Reduction) -> Piece:
    """Return the piece with a row for each observation and a column for each cell."""
    if piece.values.ndim == len(reduction.axes) == 1:
        return piece.as_column()
    # Any order of the observations will do, so they go as they lie.
    strides = piece.values.strides
    order = [*sorted(reduction.axes, key=lambda axis: -abs(strides[axis])), *reduction.kept_axes]
    rows = math.prod(piece.values.shape[axis] for axis in reduction.axes)
    values, hidden = (
        None if array is None else array.transpose(order).reshape(rows, -1)
        for array in (piece.values, piece._replace(omit_nan=False).missing())
    )
    assert values is not None
    return Piece(values, hidden=hidden, omit_nan=piece.omit_nan)


def _parts(piece: Piece, reduction: Reduction, cells: int) -> Any:
    shape, values = piece.values.shape, piece.values
    is_view = len(shape) == 1 or (
        piece.hidden is None
        and piece.bitmap is None
        and (len(shape) == 2 == len(reduction.axes) + 1 or (values.flags.forc and cells == 1))
    )
    limit = COPY_LIMIT if _is_wide(piece) else _VALUES_IN_PLACE if is_view else _VALUES_COPIED
    if values.size <= limit:
        return [piece]
    reduced = tuple(n if axis in reduction.axes else 1 for axis, n in enumerate(shape))
    return map(piece.part, split(whole(shape), bounded_cuts(reduced, limit // cells)))


@_core.in_default_float_mode
def sum_exactly(reduction: Reduction) -> ExactSummary:
    """Return the sums of each cell."""
    shape, grain = reduction.kept_shape, reduction.batch.grain
    total = ExactSummary.empty(shape)
    if 0 in reduction.batch.shape:
        return total
    grain = grain and tuple(grain[axis] for axis in reduction.kept_axes)
    for cells in split(whole(shape), bounded_cuts(shape, _CELLS_AT_ONCE, grain)):
        for place, piece in reduction.pieces(cells):
            for part in _parts(piece, reduction, math.prod(extent(place))):
                found = _of_table(_as_table(part, reduction))
                for ours, theirs in zip(total, found, strict=True):
                    target = ours[(slice(None), *cells)][(slice(None), *place)]
                    target += theirs.reshape(target.shape)
    return total
