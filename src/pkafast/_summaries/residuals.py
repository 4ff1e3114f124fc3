"""Targets and predictions -> the moments of the residuals and of the targets."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._input.arguments import NanPolicy
from .._input.batch import Batch
from .._input.piece import Array, Piece, bounded_cuts, extent, split, whole
from .._input.precision import exceeds_double, two_doubles
from .._input.reduction import Reduction
from .moments import Layout, Summary
from .summarize import refuse_bad_input

RESIDUALS, TARGETS = 0, 1


@_core.in_default_float_mode
def summarize_residuals(
    true: Batch, predicted: Batch, weights: Batch | None, nan_policy: NanPolicy
) -> Summary:
    """Return cells shaped (residuals or targets, output), for two tables of one shape."""
    layout, targets = Layout(), Reduction(true, 0, weights)
    summary = Summary.empty(layout, (2, true.shape[1]))
    for region in split(
        whole(true.shape), *targets.cuts, *predicted.cuts, bounded_cuts(true.shape)
    ):
        target, guess = targets.read(region), predicted.read(region)
        hidden = _missing_in_either(target, guess, nan_policy)
        part = np.empty((2, layout.fields, extent(region)[1]))
        for values, out in zip(
            (_difference(guess.values, target.values), target.values), part, strict=True
        ):
            piece = Piece(values, target.weights, hidden)
            refuse_bad_input(_core.summarize(piece, 1, layout, 1.0, out), "propagate")
        cells = np.ascontiguousarray(summary.fields[..., region[1]])
        _core.merge_into(cells, np.ascontiguousarray(part.swapaxes(0, 1)), layout)
        summary.fields[..., region[1]] = cells
    return summary


def _difference(a: Array, b: Array) -> Array:
    """Return a - b in float64, rounding only after the subtraction."""
    with np.errstate(all="ignore"):
        if not (exceeds_double(a.dtype) or exceeds_double(b.dtype)):
            return np.asarray(np.subtract(a, b, dtype=np.float64))
        (a_high, a_low), (b_high, b_low) = two_doubles(a), two_doubles(b)
        return np.asarray((a_high - b_high) + (a_low - b_low))


def _missing_in_either(true: Piece, predicted: Piece, nan_policy: NanPolicy) -> Array | None:
    hidden = None
    for side in (true, predicted):
        missing = (side._replace(omit_nan=True) if nan_policy == "omit" else side).missing()
        if missing is not None:
            hidden = missing if hidden is None else hidden | missing
    if nan_policy == "raise":
        nan = np.isnan(true.values) | np.isnan(predicted.values)
        if np.any(nan if hidden is None else nan & ~hidden):
            refuse_bad_input(_core.SAW_NAN, nan_policy)
    return hidden
