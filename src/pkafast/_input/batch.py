"""A batch is any n-dimensional input that can be read piece by piece, without copying it whole."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from .piece import Array, Cuts, Piece, Region, Shape, bounded_cuts, crop, extent, split, whole


class Batch(ABC):
    """Values of one shape and dtype."""

    shape: Shape
    dtype: np.dtype[Any]
    # The column names, if this is a table.
    names: tuple[str, ...] | None = None
    may_be_missing = False

    @property
    @abstractmethod
    def cuts(self) -> list[Cuts]:
        """Where the batch must be cut. Empty if any region can be read in place."""

    @abstractmethod
    def read(self, region: Region) -> Piece:
        """Return a region that straddles none of the cuts."""

    def gather(self, region: Region | None = None) -> Piece:
        """Return any region as one piece, with at most a `hidden` mask, copying if it must."""
        region = whole(self.shape) if region is None else region
        parts = list(split(region, *self.cuts))
        if len(parts) == 1:
            piece = self.read(region)
            return Piece(piece.values, hidden=piece.missing())
        values, hidden = np.empty(extent(region), self.dtype), np.zeros(extent(region), bool)
        for part in parts:
            piece = self.read(part)
            place = tuple(
                slice(inner.start - outer.start, inner.stop - outer.start)
                for inner, outer in zip(part, region, strict=True)
            )
            values[place] = piece.values
            if (missing := piece.missing()) is not None:
                hidden[place] = missing
        return Piece(values, hidden=hidden if hidden.any() else None)


class ArrayBatch(Batch):
    """A NumPy array, perhaps with a mask."""

    def __init__(self, values: Array, hidden: Array | None = None, omit_nan: bool = False) -> None:
        self.shape, self.dtype = values.shape, values.dtype
        self.may_be_missing = hidden is not None or omit_nan
        self._piece = Piece(values, hidden=hidden, omit_nan=omit_nan)

    @property
    def cuts(self) -> list[Cuts]:
        return []

    def read(self, region: Region) -> Piece:
        values, _, hidden, _, _, omit_nan = self._piece
        if extent(region) == self.shape:
            return self._piece
        hidden = None if hidden is None else crop(hidden, region)
        return Piece(crop(values, region), hidden=hidden, omit_nan=omit_nan)


class MappedBatch(Batch):
    """Another batch, converted as it is read. A conversion that `copies` gets small pieces."""

    def __init__(
        self, source: Batch, convert: Callable[[Piece], Piece], dtype: Any, copies: bool = True
    ) -> None:
        self.shape, self.dtype, self.names = source.shape, np.dtype(dtype), source.names
        self.may_be_missing = source.may_be_missing
        self._source, self._convert, self._copies = source, convert, copies

    @property
    def cuts(self) -> list[Cuts]:
        return self._source.cuts + ([bounded_cuts(self.shape)] if self._copies else [])

    def read(self, region: Region) -> Piece:
        return self._convert(self._source.read(region))


class BroadcastBatch(Batch):
    """A batch of plain values repeated to a larger shape. Its own axes go to `axes`, in order."""

    def __init__(self, source: Batch, shape: Shape, axes: tuple[int, ...]) -> None:
        self.shape, self.dtype = shape, source.dtype
        self._source, self._axes = source, axes

    @property
    def cuts(self) -> list[Cuts]:
        own = {axis: index for index, axis in enumerate(self._axes)}
        return [
            tuple(cuts[own[axis]] if axis in own else () for axis in range(len(self.shape)))
            for cuts in self._source.cuts
        ]

    def read(self, region: Region) -> Piece:
        own = tuple(
            slice(0, 1) if length == 1 else region[axis]
            for axis, length in zip(self._axes, self._source.shape, strict=True)
        )
        values = self._source.read(own).values
        values = values[(..., *[None] * (len(region) - values.ndim))]
        order = [*self._axes, *(axis for axis in range(len(region)) if axis not in self._axes)]
        values = values.transpose(sorted(range(len(order)), key=order.__getitem__))
        return Piece(np.broadcast_to(values, extent(region)))


def is_masked_array(data: object) -> bool:
    """Tell without importing `numpy.ma`, which is slow to load."""
    return isinstance(data, getattr(sys.modules.get("numpy.ma"), "MaskedArray", ()))
