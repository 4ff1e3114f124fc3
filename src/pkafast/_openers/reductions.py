"""Opens values that are reduced along some axes, together with their weights and their mask."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Any

from .. import _core
from .._input.alignment import Placed, require_aligned, require_reducible
from .._input.batch import Batch
from .._input.heading import BLANK
from .._input.headings import heading_of
from .._input.piece import other_axes
from .._input.sources import open_values
from .._input.streams import Input, Stream, parts_in_step, whole_batch
from .._input.weights import without_missing
from .facts import Description, describe, describe_stream, outline_of, whole_reals

Axes = tuple[int, ...]
# The core reads these by position: the values, their reduced axes, the weights and the mask. The
# parts of a stream are each one of these too.
OpenedReduction = tuple[Description, Axes, Description | None, Description | None]


def open_numbers(given: Any) -> Description | Input:
    """Describe one batch of real numbers that has no labels to check. Only open anything else."""
    values = open_values(given)
    if isinstance(values, Stream) or values.dtype.kind not in "biuf":
        return values
    caption = values.caption
    return values if caption.conflicts or caption.unlike_items else describe(values)


def axes_of(values: Input, axis: Any) -> Axes:
    """Return the axes that the argument `axis` stands for."""
    return _core.reduced_axes(axis, len(values.shape), values.caption.dims)


def whole_weights(weights: Any, role: str = "weights") -> Batch:
    """Open weights, with zero for each one that is missing."""
    return without_missing(whole_reals(weights, role))


def place_weights(weights: Input | None, values: Batch, axes: Axes) -> Placed | None:
    """Say where the weights lie among the axes of the values, or refuse their shape."""
    if weights is None:
        return None
    batch = whole_weights(weights)
    return Placed(batch, _core.places_of_weights(outline_of(batch), outline_of(values), axes))


def place_like_numpy(name: str, argument: Batch, values: Batch) -> Placed:
    """The same for an argument that broadcasts."""
    return Placed(argument, _core.places_like_numpy(name, outline_of(argument), outline_of(values)))


def check_labels(values: Batch, axes: Axes, **companions: Placed | None) -> None:
    """Check the labels within the values, and between them and their companions."""
    require_reducible(values, axes)
    if any(companions.values()):
        arguments = {"values": Placed.as_it_is(values), **companions}
        require_aligned(arguments, other_axes(len(values.shape), axes))


def is_blank(values: Batch) -> bool:
    """Tell whether the values are like an empty list or frame, which says nothing of its shape."""
    return _core.is_blank(outline_of(values))


def whole_unless_by_rows(
    values: Input, other: Input | None, axis: Any
) -> tuple[Input, Input | None]:
    """A stream can be taken in parts only if its rows come first among the reduced axes."""
    has_stream = isinstance(values, Stream) or isinstance(other, Stream)
    if not has_stream or axes_of(values, axis)[:1] == (0,):
        return values, other
    return whole_batch(values), other and whole_batch(other)


def unless_in_parts(values: Input, axes: Axes, where: Batch | None = None) -> Input:
    """Return all the rows at once, but for a stream of real numbers whose parts merge."""
    if not isinstance(values, Stream):
        return values
    do_parts_merge = where is None and axes[:1] == (0,) and values.dtype.kind in "biuf"
    return values if do_parts_merge else whole_batch(values)


def open_reduction(
    values: Input, axes: Axes, weights: Input | None = None, where: Batch | None = None
) -> OpenedReduction:
    """Check the labels, and describe it all. A stream must have passed `unless_in_parts`."""
    if isinstance(values, Stream):
        # The weights come with each part, so the core learns here only that there are some.
        stream = describe_stream(values, _opened_parts(values, axes, weights))
        return stream, axes, describe_stream(weights, iter(())) if weights else None, None
    if weights is None and where is None:
        require_reducible(values, axes)
        return describe(values), axes, None, None
    placed = place_weights(weights, values, axes)
    check_labels(
        values,
        axes,
        weights=placed,
        where=place_like_numpy("where", where, values) if where else None,
    )
    return (
        describe(values),
        axes,
        describe(placed.batch) if placed else None,
        describe(where) if where else None,
    )


def _opened_parts(values: Stream, axes: Axes, weights: Input | None) -> Iterator[OpenedReduction]:
    kept, heading = other_axes(len(values.shape), axes), BLANK

    def open_part(given: Batch, given_weights: Batch | None) -> OpenedReduction:
        nonlocal heading
        part = whole_reals(given, "values")
        opened = open_reduction(part, axes, given_weights)
        heading = heading.agreed(heading_of(part, kept, not kept, weights=given_weights))
        return opened

    # A loop would hold on to one part while the next is made.
    return itertools.starmap(open_part, parts_in_step(values=values, weights=weights))
