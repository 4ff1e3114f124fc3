"""Batches made of several others: end to end, side by side, or as the items of a list."""

from __future__ import annotations

import itertools
import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .alignment import unlike_items
from .batch import Batch
from .caption import Caption, Conflict
from .heading import BLANK, Heading
from .piece import COPY_LIMIT, CostlyCuts, Cuts, Piece, Region, Shape, bounded_cuts, extent
from .precision import assigned, stated_dtype
from .units import are_one_unit, unit_name, units_of


class JoinedBatch(Batch):
    """At least one batch, laid along an axis. Each keeps its own dtype as it is read."""

    def __init__(self, parts: list[Batch], axis: int) -> None:
        self._parts, self._axis = parts, axis
        *self._starts, length = itertools.accumulate(
            (part.shape[axis] for part in parts), initial=0
        )
        self.shape = (*parts[0].shape[:axis], length, *parts[0].shape[axis + 1 :])
        self.dtype = np.result_type(*{part.dtype for part in parts})
        self.may_be_missing = any(part.may_be_missing for part in parts)

    def with_whole_integers(self) -> Batch:
        parts = [part.with_whole_integers() for part in self._parts]
        return JoinedBatch(parts, self._axis).captioned(self.caption)

    @property
    def cuts(self) -> list[Cuts]:
        positions: list[set[int]] = [set() for _ in self.shape]
        positions[self._axis].update(self._starts[1:])
        for start, part in zip(self._starts, self._parts, strict=True):
            for cuts in part.cuts:
                for axis, along in enumerate(cuts):
                    shift = start if axis == self._axis else 0
                    positions[axis].update(shift + cut for cut in along)
        return [tuple(map(sorted, positions))]

    def read(self, region: Region) -> Piece:
        span = region[self._axis]
        index = bisect_right(self._starts, span.start) - 1
        own = slice(span.start - self._starts[index], span.stop - self._starts[index])
        return self._parts[index].read((*region[: self._axis], own, *region[self._axis + 1 :]))


def end_to_end(parts: list[Batch]) -> Batch:
    """Return the rows of all the parts, which have one shape otherwise."""
    if len(parts) == 1:
        return parts[0]
    heading = BLANK
    for part in parts:
        own = part.caption
        heading = heading.agreed(Heading(own.names, (), own.dims, units_of(values=part)))

    def frame_axis(axis: int) -> Any:
        first, *others = (part.caption.labels_along(axis) for part in parts)
        return first if axis else first.append(others)

    are_frames = all(part.caption.frame_axis for part in parts)
    caption = parts[0].caption._replace(
        index_of=None, frame_axis=frame_axis if are_frames else None
    )
    return JoinedBatch(parts, 0).captioned(caption)


def side_by_side(tables: list[Batch], names: Iterable[object]) -> Batch:
    """Return one table with the columns of several."""
    whole = tables[0] if len(tables) == 1 else JoinedBatch(tables, 1)
    return whole.captioned(names=tuple(map(str, names)))


def take_units(whole: Batch, parts: Sequence[Batch], axis: int) -> None:
    """Give a batch the unit of the parts that lie along an axis, or a list if they differ."""
    units = [part.caption.unit for part in parts]
    if all(unit is None for unit in units):
        return
    names = ["" if unit is None else unit_name(unit) for unit in units]
    distinct = list(dict.fromkeys(names))
    if all(are_one_unit(distinct[0], name) for name in distinct):
        whole.captioned(unit=units[0])
    else:
        conflict = Conflict(axis, f"the values are in {distinct[:5]}: convert them to one unit")
        whole.captioned(unit=", ".join(names), conflicts=(*whole.caption.conflicts, conflict))


def uneven_rows(shapes: list[Shape]) -> ValueError:
    """Return the error for the items of a list or an iterator, which are read as rows."""
    return ValueError(
        "the items of a list or an iterator are rows, and must be equally long and of one shape, "
        f"not {shapes}: if they are batches, call an accumulator's update for each"
    )


class StackedBatch(Batch):
    """At least one batch of one shape, each an item along a new first axis."""

    def __init__(self, items: Sequence[Batch]) -> None:
        if len(shapes := {item.shape for item in items}) > 1:
            raise uneven_rows(sorted(shapes)[:5])
        self._items = items
        self.shape = (len(items), *items[0].shape)
        self.dtype = np.result_type(*{item.dtype for item in items})
        self.may_be_missing = any(item.may_be_missing for item in items)
        captions = (item.caption for item in items)
        named = next((caption for caption in captions if caption.index_of or caption.names), None)
        index_of = (lambda axis: named.index_along(axis - 1) if axis else None) if named else None
        self.caption = Caption(index_of, unlike_items=unlike_items(items))
        take_units(self, items, 0)
        # Large items are read one at a time, and where they lie.
        self._are_large = math.prod(items[0].shape) >= COPY_LIMIT
        self._last_read = items[0]
        if self._are_large and items[0].grain:
            self.grain = (1, *items[0].grain)

    def unrounded(self) -> Batch | None:
        return self if len({item.dtype for item in self._items}) > 1 else None

    @property
    def cuts(self) -> list[Cuts]:
        if not self._are_large:
            return [bounded_cuts(self.shape)]
        each_item = CostlyCuts([range(1, self.shape[0]), *[()] * len(self.shape[1:])])
        inner = {tuple(map(tuple, cuts)) for item in self._items for cuts in item.cuts}
        if self.may_be_missing and not self.grain:
            inner.add(
                tuple(map(tuple, bounded_cuts(self.shape[1:])))
            )  # what is missing gets a mask
        return [each_item, *(((), *cuts) for cuts in inner)]

    def read(self, region: Region) -> Piece:
        if self._are_large and extent(region)[0] == 1:
            item = self._items[region[0].start]
            if item is not self._last_read:
                self._last_read.forget()
                self._last_read = item
            values, _, hidden, *_ = item.gather(region[1:])
            return Piece(values[None], hidden=None if hidden is None else hidden[None])
        pieces = [item.gather(region[1:]) for item in self._items[region[0]]]
        dtype = np.result_type(*{stated_dtype(piece.values) for piece in pieces})
        values, hidden = np.zeros(extent(region), dtype), np.zeros(extent(region), bool)
        for row, piece in enumerate(pieces):
            values = assigned(values, (row, ...), piece.values)
            hidden[row, ...] = False if piece.hidden is None else piece.hidden
        return Piece(values, hidden=hidden if hidden.any() else None)
