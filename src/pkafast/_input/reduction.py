"""A batch together with all that says which of its values count, and which axes go."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .arguments import Axis, NanPolicy, reduced_axes
from .batch import Batch
from .piece import Cuts, Piece, Region, crop, split, whole
from .weights import aligned_weights, aligned_where


class Reduction:
    """Checked and aligned input. A cell is one position along the kept axes."""

    def __init__(
        self,
        batch: Batch,
        axis: Axis,
        weights: Any = None,
        nan_policy: NanPolicy = "propagate",
        where: Any = True,
    ) -> None:
        self.batch = batch
        self.axes = reduced_axes(axis, len(batch.shape))
        self.kept_axes = [i for i in range(len(batch.shape)) if i not in self.axes]
        self.kept_shape = tuple([batch.shape[i] for i in self.kept_axes])
        self.axis_bits = sum([1 << i for i in self.axes])
        self.weights = aligned_weights(weights, batch.shape, self.axes)
        self.where = aligned_where(where, batch.shape)
        self.nan_policy = nan_policy

    @property
    def cuts(self) -> list[Cuts]:
        """Where the values or the weights must be cut."""
        return self.batch.cuts + (self.weights.cuts if self.weights else [])

    def read(self, region: Region) -> Piece:
        """Return a region that straddles none of the cuts."""
        values, _, hidden, _, bitmap, omit_nan = self.batch.read(region)
        weights = self.weights.read(region).values if self.weights else None
        shown = None if self.where is None else crop(self.where, region)
        omit_nan = omit_nan or (self.nan_policy == "omit" and values.dtype.kind in "fcO")
        return Piece(values, weights, hidden, shown, bitmap, omit_nan)

    def single_piece(self) -> Piece | None:
        """Return all the input, if it can be read at once."""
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
