"""The openers of `Moments` and `Exact`, which keep a cell for each position along some axes."""

from __future__ import annotations

from typing import Any

from .. import _core
from .._input.alignment import Placed, require_reducible
from .._input.batch import Batch
from .._input.heading import Heading
from .._input.headings import heading_of
from .._input.piece import make_tuple, other_axes
from .._input.streams import Stream
from .facts import (
    Opened,
    OpenedOrParts,
    describe,
    describe_unread,
    open_reals,
    whole_or_in_parts,
    whole_reals,
)
from .reductions import (
    Axes,
    check_labels,
    is_blank,
    place_weights,
    whole_unless_by_rows,
    whole_weights,
)


def open_cells(given: Any, given_weights: Any, axis: Any, known: Heading) -> OpenedOrParts:
    """Open a batch and its weights, for an accumulator whose heading so far is `known`."""
    values = open_reals(given, "values")
    weights = None if given_weights is None else open_reals(given_weights, "weights")
    if not isinstance(values, Stream) and not isinstance(weights, Stream):
        return _open_batch(values, weights, axis, known)

    def open_part(part: Batch, own_weights: Batch | None, known: Heading) -> Opened:
        return _open_batch(whole_reals(part, "values"), own_weights, axis, known)

    values, weights = whole_unless_by_rows(values, weights, axis)
    return whole_or_in_parts(open_part, known, values=values, weights=weights)


def open_exact_cells(given: Any, axis: Any, known: Heading) -> OpenedOrParts:
    """The same for an `Exact`, which has no weights and rounds no integer."""

    def open_part(part: Batch, known: Heading) -> Opened:
        return _open_batch(whole_reals(part, "values").with_whole_integers(), None, axis, known)

    values, _ = whole_unless_by_rows(open_reals(given, "values"), None, axis)
    return whole_or_in_parts(open_part, known, values=values)


def _open_batch(values: Batch, weights: Batch | None, axis: Any, known: Heading) -> Opened:
    if 0 in values.shape and is_blank(values):
        return Opened(
            describe_unread(values), None, describe(whole_weights(weights)) if weights else None
        )
    axes = _core.reduced_axes(axis, len(values.shape), values.caption.dims)
    placed = place_weights(weights, values, axes) if weights else None
    heading = heading_of_cells(values, axes, placed, axis is None, known)
    described_weights = describe(placed.batch) if placed else None
    return make_tuple(Opened, (describe(values), None, described_weights, heading, None))


def heading_of_cells(
    values: Batch, axes: Axes, weights: Placed | None, is_whole: bool, known: Heading
) -> Heading:
    """Check a batch's labels, also against those of the data so far, and return its heading."""
    kept = other_axes(len(values.shape), axes)
    if weights:
        check_labels(values, axes, weights=weights)
        heading = known.checked(heading_of(values, kept, is_whole, weights=weights.batch))
        known.joined(_heading_of_weights(weights, values, kept))
    else:
        require_reducible(values, axes)
        heading = known.checked(heading_of(values, kept, is_whole))
    dims = values.caption.dims
    if dims and known.dims and any(dims[axis] in known.dims for axis in axes):
        raise ValueError(
            f"the dimensions are {list(dims)}, but earlier results had {list(known.dims)}: "
            "transpose the batch, or give axis a name"
        )
    return heading


def _heading_of_weights(weights: Placed, values: Batch, kept: Axes) -> Heading:
    """Return the names that the weights give to the cells."""
    caption = weights.batch.caption
    found = {
        axis: caption.as_names(caption.index_along(own))
        for own, axis in enumerate(weights.places)
        if axis in kept and weights.batch.shape[own] == values.shape[axis]
    }
    return Heading(indexes=tuple(map(found.get, kept)) if any(found.values()) else ())
