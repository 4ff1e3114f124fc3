"""Batches that show other batches converted, reshaped or combined, a piece at a time."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .batch import Batch
from .piece import Cuts, Piece, Region, Shape, bounded_cuts, extent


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
        return _moved_cuts(self._source, self._axes, len(self.shape))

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


class ZippedBatch(Batch):
    """Two batches of one shape, combined a small piece at a time."""

    def __init__(
        self, first: Batch, second: Batch, combine: Callable[[Piece, Piece], Piece]
    ) -> None:
        self.shape, self.dtype = first.shape, np.dtype(np.float64)
        self._first, self._second, self._combine = first, second, combine

    @property
    def cuts(self) -> list[Cuts]:
        return [*self._first.cuts, *self._second.cuts, bounded_cuts(self.shape)]

    def read(self, region: Region) -> Piece:
        return self._combine(self._first.read(region), self._second.read(region))


class _Turned(Batch):
    """A batch of at most two axes as a table, in which its axis k is axis `axes[k]`."""

    def __init__(self, source: Batch, axes: tuple[int, ...]) -> None:
        lengths = dict(zip(axes, source.shape, strict=True))
        self.shape, self.dtype = (lengths.get(0, 1), lengths.get(1, 1)), source.dtype
        self.may_be_missing = source.may_be_missing
        self._source, self._axes = source, axes

    @property
    def cuts(self) -> list[Cuts]:
        return _moved_cuts(self._source, self._axes, 2)

    def read(self, region: Region) -> Piece:
        piece = self._source.read(tuple(region[axis] for axis in self._axes))
        if self._axes == (0,):
            return piece.as_column()
        # A bitmap can only run along the first axis.
        hidden = piece._replace(omit_nan=False).missing() if piece.bitmap else piece.hidden
        hidden = None if hidden is None else hidden.T.reshape(extent(region))
        return Piece(piece.values.T.reshape(extent(region)), hidden=hidden, omit_nan=piece.omit_nan)


def as_table(batch: Batch, transposed: bool = False) -> Batch:
    """Return a view with two axes. A number or a vector becomes a column, unless `transposed`."""
    if len(batch.shape) == 2 and not transposed:
        return batch
    return _Turned(batch, ((1, 0) if transposed else (0, 1))[: len(batch.shape)])


def complex_parts(batch: Batch, omit_nan: bool = False) -> tuple[Batch, Batch]:
    """Return the real and imaginary parts. An omitted NaN in either removes the value from both."""

    def part(take: Callable[[Any], Any]) -> Batch:
        def convert(piece: Piece) -> Piece:
            if omit_nan or piece.omit_nan:
                piece = Piece(piece.values, hidden=piece._replace(omit_nan=True).missing())
            return piece._replace(values=take(piece.values))

        dtype = np.finfo(batch.dtype).dtype if batch.dtype.kind == "c" else batch.dtype
        return MappedBatch(
            batch,
            convert,
            dtype,
            copies=omit_nan or batch.may_be_missing or batch.dtype.kind != "c",
        )

    return part(np.real), part(np.imag)


def _moved_cuts(source: Batch, axes: tuple[int, ...], ndim: int) -> list[Cuts]:
    own = {axis: index for index, axis in enumerate(axes)}
    return [
        tuple(cuts[own[axis]] if axis in own else () for axis in range(ndim))
        for cuts in source.cuts
    ]
