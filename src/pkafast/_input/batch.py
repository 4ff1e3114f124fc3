"""A batch is any n-dimensional input that can be read piece by piece, without copying it whole."""

from __future__ import annotations

import sys
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core import TWOFOLD, Columns
from .caption import NO_CAPTION, Caption
from .piece import Array, Cuts, Piece, Region, Shape, bounded_cuts, extent, make_tuple, split, whole
from .precision import assigned, rounded, stated_dtype

# The dtype of a column that holds neither numbers nor text.
OPAQUE = np.dtype("V1")
# The integer that NumPy reads as NaT.
NOT_A_TIME = -(2**63)


class Coding(NamedTuple):
    """Integers, the one that means "missing" if any does, and what turns others into labels."""

    codes: Batch
    absent: int | None
    look_up: Callable[[Array], Any]
    # Whether they are times already, to which `look_up` only gives a dtype.
    are_ticks: bool = False


class ColumnSource(NamedTuple):
    """What gives any one column, and some of them as numbers or else a TypeError."""

    column_at: Callable[[int], Batch]
    numbers_at: Callable[[Sequence[int]], Batch] | None = None


class Batch:
    """Values of one shape and dtype. It is no ABC, which would make `isinstance` slow."""

    shape: Shape
    dtype: np.dtype[Any]
    may_be_missing = False
    is_stream = False
    is_sparse = False
    # If reading is costly: the shape of the smallest region that is worth reading by itself.
    grain: Shape | None = None
    caption = NO_CAPTION
    # What it is made of, if it has more to offer than its values: a table, codes, or Arrow's text.
    makeup: ColumnSource | Coding | Columns | None = None

    def captioned(self, caption: Caption | None = None, **changes: Any) -> Batch:
        """Take another caption, or change parts of this one, and return the batch."""
        self.caption = caption or self.caption._replace(**changes)
        return self

    def forget(self) -> None:
        """Let go of whatever was loaded for the sake of the next read."""

    def in_wide_pieces(self) -> Batch:
        """Return a view whose pieces have many columns each, even if that takes small copies."""
        return self

    def with_whole_integers(self) -> Batch:
        """Return a view that gives Python's largest integers as objects, and not rounded."""
        return self

    def unrounded(self) -> Batch | None:
        """Return a view that holds each number exactly, if the dtype may not. Keys need that."""
        return None

    def varying_axes(self) -> tuple[int, ...]:
        """Return the axes along which the values may differ."""
        return tuple(axis for axis, length in enumerate(self.shape) if length != 1)

    @property
    def cuts(self) -> list[Cuts]:
        """Where the batch must be cut. Empty if any region can be read in place."""
        return []

    @abstractmethod
    def read(self, region: Region) -> Piece:
        """Return a region that straddles none of the cuts."""

    def single_piece(self) -> Piece | None:
        """Return all the values, if they can be read at once and at little cost."""
        if self.grain is not None or any(map(any, self.cuts)):
            return None
        return self.read(whole(self.shape))

    def gather(self, region: Region | None = None) -> Piece:
        """Return any region as one piece, with at most a `hidden` mask, copying if it must.

        Its values are TWOFOLD where the batch's dtype would round its parts.
        """
        region = whole(self.shape) if region is None else region
        parts = list(split(region, *self.cuts))
        if len(parts) == 1:
            piece = self.read(region)
            return Piece(piece.values, hidden=piece.missing())
        values, hidden = np.zeros(extent(region), self.dtype), np.zeros(extent(region), bool)
        for part in parts:
            piece = self.read(part)
            place = tuple(
                slice(inner.start - outer.start, inner.stop - outer.start)
                for inner, outer in zip(part, region, strict=True)
            )
            values = assigned(values, place, piece.values)
            if (missing := piece.missing()) is not None:
                hidden[place] = missing
        return Piece(values, hidden=hidden if hidden.any() else None)

    def to_numpy(self) -> Array:
        """Return all the values as one array, which is masked if any are missing."""
        values, _, hidden, *_ = self.gather()
        return rounded(values) if hidden is None else np.ma.array(rounded(values), mask=hidden)


class ArrayBatch(Batch):
    """A NumPy array, perhaps with a mask."""

    def __init__(
        self,
        values: Array,
        hidden: Array | None = None,
        omit_nan: bool = False,
    ) -> None:
        dtype = values.dtype
        self.values = values
        self.shape = values.shape
        self.dtype = stated_dtype(values) if dtype is TWOFOLD else dtype
        self.may_be_missing = hidden is not None or omit_nan
        self._piece = make_tuple(Piece, (values, None, hidden, None, None, omit_nan))

    def read(self, region: Region) -> Piece:
        return self._piece if extent(region) == self.shape else self._piece.part(region)

    def single_piece(self) -> Piece:
        return self._piece


def as_batch_of(opened: Batch | Array) -> Batch:
    """Return what the core has opened, or an array that it read by itself, as a batch."""
    return ArrayBatch(opened) if isinstance(opened, np.ndarray) else opened


class DecodedColumn(Batch):
    """A column whose rows `decode(start, stop)` copies out, a few at a time."""

    may_be_missing = True

    def __init__(self, length: int, dtype: Any, decode: Callable[[int, int], Piece]) -> None:
        self.shape, self.dtype, self._decode = (length,), np.dtype(dtype), decode

    @property
    def cuts(self) -> list[Cuts]:
        return [bounded_cuts(self.shape)]

    def read(self, region: Region) -> Piece:
        return self._decode(region[0].start, region[0].stop)


def is_masked_array(data: object) -> bool:
    """Tell without importing `numpy.ma`, which is slow to load."""
    return isinstance(data, getattr(sys.modules.get("numpy.ma"), "MaskedArray", ()))
