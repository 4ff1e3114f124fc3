"""A batch together with all that says which of its values count, and which axes go."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .alignment import Placed, require_aligned, require_reducible
from .arguments import Axis, NanPolicy, reduced_axes
from .batch import Batch
from .heading import Heading, Names, RowIndex
from .indexes import is_pandas_index
from .piece import Cuts, Piece, Region, split, whole
from .streams import Input, first_batch
from .units import units_of
from .weights import placed_weights, placed_where, spread


class Reduction:
    """Checked and aligned input. A cell is one position along the kept axes.

    `others` are further arguments, by role, whose labels must not contradict these.
    """

    # For a stream: the reductions of its parts, which can be taken once. `batch` then only shows
    # their dtype and their cells.
    parts: Iterator[Reduction] | None = None

    def __init__(
        self,
        batch: Batch,
        axis: Axis,
        weights: Any = None,
        nan_policy: NanPolicy = "propagate",
        where: Any = True,
        **others: Placed | None,
    ) -> None:
        self.batch = batch
        self.axes = reduced_axes(axis, len(batch.shape), batch.dims)
        self.kept_axes = [i for i in range(len(batch.shape)) if i not in self.axes]
        self.kept_shape = tuple([batch.shape[i] for i in self.kept_axes])
        self.axis_bits = sum([1 << i for i in self.axes])
        require_reducible(batch, self.axes)
        self._weights, shown = placed_weights(weights, batch, self.axes), placed_where(where, batch)
        if self._weights or shown or others:
            given = {"values": Placed.as_it_is(batch), "weights": self._weights, "where": shown}
            require_aligned(given | others, self.kept_axes)
        self.weights = self._weights and spread(self._weights, batch.shape)
        self.where = shown and spread(shown, batch.shape)
        self.nan_policy, self._is_whole = nan_policy, axis is None

    def heading(self) -> Heading:
        """Return what an accumulator must remember of the input."""
        batch, kept = self.batch, self.kept_axes
        names = batch.names if 1 in kept or self._is_whole else None
        indexes = batch.indexes(kept) if names is None else ()
        dims = tuple([batch.dims[axis] for axis in kept]) if batch.dims and kept else None
        index = batch.labels_along(0) if 0 in kept and not batch.dims else None
        rows = RowIndex(index) if is_pandas_index(index) else None
        units = units_of(values=batch, weights=self.weights)
        return Heading(names, indexes, dims, units, rows=rows)

    def indexes_of_weights(self) -> tuple[Names, ...]:
        """Return the labels that the weights have along the kept axes."""
        if not self._weights:
            return ()
        weights, places = self._weights
        found = {
            axis: weights.as_names(weights.index_along(own))
            for own, axis in enumerate(places)
            if axis in self.kept_axes and weights.shape[own] == self.batch.shape[axis]
        }
        return tuple(map(found.get, self.kept_axes)) if any(found.values()) else ()

    @property
    def cuts(self) -> list[Cuts]:
        """Where the values, the weights or the mask must be cut."""
        return [
            cuts for batch in (self.batch, self.weights, self.where) if batch for cuts in batch.cuts
        ]

    def read(self, region: Region) -> Piece:
        """Return a region that straddles none of the cuts."""
        values, _, hidden, _, bitmap, omit_nan = self.batch.read(region)
        weights = self.weights.read(region).values if self.weights else None
        shown = self.where.read(region).values if self.where else None
        omit_nan = omit_nan or (self.nan_policy == "omit" and values.dtype.kind in "fcOV")
        return Piece(values, weights, hidden, shown, bitmap, omit_nan)

    def single_piece(self) -> Piece | None:
        """Return all the input, if it can be read at once and at little cost."""
        if self.parts or self.batch.grain is not None:
            return None
        if any(along for cuts in self.cuts for along in cuts):
            return None
        return self.read(whole(self.batch.shape))

    def pieces(self, cells: Region) -> Iterator[tuple[Region, Piece]]:
        """Yield the data of some cells, each piece with the place of its cells among them."""
        region = list(whole(self.batch.shape))
        for axis, span in zip(self.kept_axes, cells, strict=True):
            region[axis] = span
        for part in split(tuple(region), *self.cuts):
            place = [
                slice(part[axis].start - span.start, part[axis].stop - span.start)
                for axis, span in zip(self.kept_axes, cells, strict=True)
            ]
            yield tuple(place), self.read(part)


def reduces_rows(source: Input, axis: Axis) -> bool:
    """Tell whether the rows come first among the reduced axes, so that parts of them merge."""
    batch = first_batch(source)
    return reduced_axes(axis, len(batch.shape), batch.dims)[:1] == (0,)
