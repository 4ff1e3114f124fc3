"""A batch is any n-dimensional input that can be read piece by piece, without copying it whole."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from .piece import Array, Cuts, Piece, Region, Shape, extent, split, whole


class Batch(ABC):
    """Values of one shape and dtype."""

    shape: Shape
    dtype: np.dtype[Any]
    # The column names, if this is a table.
    names: tuple[str, ...] | None = None
    # For the errors about a column: its name, and its type in its own library's words.
    name = ""
    type_name = ""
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

    def to_numpy(self) -> Array:
        """Return all the values as one array, which is masked if any are missing."""
        values, _, hidden, *_ = self.gather()
        return values if hidden is None else np.ma.array(values, mask=hidden)


class ArrayBatch(Batch):
    """A NumPy array, perhaps with a mask or a validity bitmap."""

    def __init__(
        self,
        values: Array,
        hidden: Array | None = None,
        omit_nan: bool = False,
        bitmap: tuple[Array, int] | None = None,
    ) -> None:
        self.shape, self.dtype = values.shape, values.dtype
        self.may_be_missing = hidden is not None or omit_nan or bitmap is not None
        self._piece = Piece(values, None, hidden, None, bitmap, omit_nan)

    @property
    def cuts(self) -> list[Cuts]:
        return []

    def read(self, region: Region) -> Piece:
        return self._piece if extent(region) == self.shape else self._piece.part(region)


def is_masked_array(data: object) -> bool:
    """Tell without importing `numpy.ma`, which is slow to load."""
    return isinstance(data, getattr(sys.modules.get("numpy.ma"), "MaskedArray", ()))
