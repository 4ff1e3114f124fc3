"""Batches made of several others: end to end, side by side, or as the items of a list."""

from __future__ import annotations

import itertools
from bisect import bisect_right
from collections.abc import Iterable

import numpy as np

from .batch import Batch
from .heading import BLANK, Heading, units_of
from .piece import Cuts, Piece, Region, bounded_cuts, extent
from .precision import exceeds_double


def _agree(parts: list[Batch], are_rows: bool) -> Batch:
    """Check that the parts may be mixed, and return one that says most about them."""
    heading, telling = BLANK, parts[0]
    for part in parts:
        index = part.names_along(0) if len(part.shape) == 1 and are_rows else None
        agreed = heading.agreed(Heading(part.names, index, part.dims, units_of(values=part)))
        if agreed != heading:
            heading, telling = agreed, part
    return telling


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
    whole = JoinedBatch(parts, 0).describe_like(_agree(parts, are_rows=False))
    whole.index_of = None
    return whole


def side_by_side(tables: list[Batch], names: Iterable[object]) -> Batch:
    """Return one table with the columns of several."""
    whole = tables[0] if len(tables) == 1 else JoinedBatch(tables, 1)
    whole.names = tuple(map(str, names))
    return whole


class StackedBatch(Batch):
    """At least one batch of one shape, each an item along a new first axis."""

    def __init__(self, items: list[Batch]) -> None:
        if len(shapes := {item.shape for item in items}) > 1:
            raise ValueError(f"the rows of a list must have one shape, not {sorted(shapes)[:5]}")
        self._items = items
        self.shape = (len(items), *items[0].shape)
        self.dtype = np.result_type(*{item.dtype for item in items})
        self.may_be_missing = any(item.may_be_missing for item in items)
        telling = _agree(items, are_rows=True)
        self.unit = telling.unit
        self.index_of = lambda axis: telling.names_along(axis - 1) if axis else None

    @property
    def cuts(self) -> list[Cuts]:
        return [bounded_cuts(self.shape)]

    def read(self, region: Region) -> Piece:
        pieces = [item.gather(region[1:]) for item in self._items[region[0]]]
        dtypes = {piece.values.dtype for piece in pieces}
        dtype = np.result_type(*dtypes)
        if len(dtypes) > 1 and dtype == np.float64 and any(map(exceeds_double, dtypes)):
            dtype = np.dtype(np.longdouble)
        values, hidden = np.empty(extent(region), dtype), np.zeros(extent(region), bool)
        for row, piece in enumerate(pieces):
            values[row, ...] = piece.values
            hidden[row, ...] = False if piece.hidden is None else piece.hidden
        return Piece(values, hidden=hidden if hidden.any() else None)
