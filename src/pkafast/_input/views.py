"""Batches that show other batches converted, reshaped or combined, a piece at a time."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from .batch import Batch, ColumnSource
from .caption import Caption
from .piece import COPY_LIMIT, Array, Cuts, Piece, Region, Shape, between, bounded_cuts, extent


class MappedBatch(Batch):
    """Another batch, converted as it is read. A conversion that `copies` gets small pieces."""

    def __init__(
        self, source: Batch, convert: Callable[[Piece], Piece], dtype: Any, copies: bool = True
    ) -> None:
        self.shape, self.dtype, self.grain = source.shape, np.dtype(dtype), source.grain
        self.may_be_missing, self.caption = source.may_be_missing, source.caption
        self._source, self._convert, self._copies = source, convert, copies

    @property
    def cuts(self) -> list[Cuts]:
        return self._source.cuts + ([bounded_cuts(self.shape)] if self._copies else [])

    def read(self, region: Region) -> Piece:
        return self._convert(self._source.read(region))

    def single_piece(self) -> Piece | None:
        if self._copies and math.prod(self.shape) > COPY_LIMIT:
            return None
        piece = self._source.single_piece()
        return piece and self._convert(piece)

    def forget(self) -> None:
        self._source.forget()


class BroadcastBatch(Batch):
    """A batch repeated to a larger shape. Its own axes go to `axes`, in order."""

    def __init__(self, source: Batch, shape: Shape, axes: tuple[int, ...]) -> None:
        self.shape, self.dtype, self.caption = (
            shape,
            source.dtype,
            Caption(unit=source.caption.unit),
        )
        self._source, self._axes = source, axes

    @property
    def cuts(self) -> list[Cuts]:
        return _moved_cuts(self._source, self._axes, len(self.shape))

    def varying_axes(self) -> tuple[int, ...]:
        return tuple(sorted(self._axes[own] for own in self._source.varying_axes()))

    def read(self, region: Region) -> Piece:
        own = tuple(
            slice(0, 1) if length == 1 else region[axis]
            for axis, length in zip(self._axes, self._source.shape, strict=True)
        )
        order = [*self._axes, *(axis for axis in range(len(region)) if axis not in self._axes)]

        def repeated(array: Array) -> Array:
            array = array[(..., *[None] * (len(region) - array.ndim))]
            array = array.transpose(sorted(range(len(order)), key=order.__getitem__))
            return np.broadcast_to(array, extent(region))

        piece = self._source.read(own)
        missing = piece.missing()
        return Piece(repeated(piece.values), hidden=None if missing is None else repeated(missing))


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


class RowsBatch(Batch):
    """Some adjacent rows of another batch."""

    def __init__(self, source: Batch, rows: slice) -> None:
        self.shape, self.dtype = (rows.stop - rows.start, *source.shape[1:]), source.dtype
        self.may_be_missing, self.grain = source.may_be_missing, source.grain
        self.source, self.rows, self.caption = source, rows, source.caption.of_rows(rows)
        if isinstance(source.makeup, ColumnSource):
            column_at, numbers_at = source.makeup
            self.makeup = ColumnSource(
                lambda place: RowsBatch(column_at(place), rows),
                numbers_at and (lambda places: RowsBatch(numbers_at(places), rows)),
            )

    def in_wide_pieces(self) -> Batch:
        return RowsBatch(self.source.in_wide_pieces(), self.rows)

    @property
    def cuts(self) -> list[Cuts]:
        start = self.rows.start
        return [
            type(cuts)([[cut - start for cut in between(cuts[0], self.rows)], *cuts[1:]])
            for cuts in self.source.cuts
        ]

    def read(self, region: Region) -> Piece:
        start = self.rows.start
        return self.source.read(
            (slice(start + region[0].start, start + region[0].stop), *region[1:])
        )


class UnflattenedBatch(Batch):
    """A vector cut into rows of one shape, whose axes are then put in the given order."""

    def __init__(self, source: Batch, rows: int, row_shape: Shape, order: Shape) -> None:
        self.shape, self.dtype = (rows, *(row_shape[axis] for axis in order)), source.dtype
        self.may_be_missing, self.caption = source.may_be_missing, Caption(name=source.caption.name)
        self._source, self._row_shape = source, row_shape
        self._order = (0, *(axis + 1 for axis in order))

    @property
    def cuts(self) -> list[Cuts]:
        size, own = max(1, math.prod(self._row_shape)), self._source.cuts
        # A bitmap is spread into a mask, which must stay small.
        own = [*own, bounded_cuts(self._source.shape)] if self.may_be_missing else own
        rows = sorted({cut // size for cuts in own for cut in cuts[0]} - {0})
        return [(rows, *[()] * len(self._row_shape))]

    def read(self, region: Region) -> Piece:
        rows, size = region[0], math.prod(self._row_shape)
        piece = self._source.read((slice(rows.start * size, rows.stop * size),))

        def shaped(flat: Array) -> Array:
            block = flat.reshape(rows.stop - rows.start, *self._row_shape).transpose(self._order)
            return block[(slice(None), *region[1:])]

        missing = piece.missing()
        return Piece(shaped(piece.values), hidden=None if missing is None else shaped(missing))


class _Turned(Batch):
    """A batch of at most two axes as a table, in which its axis k is axis `axes[k]`."""

    def __init__(self, source: Batch, axes: tuple[int, ...]) -> None:
        lengths = dict(zip(axes, source.shape, strict=True))
        self.shape, self.dtype = (lengths.get(0, 1), lengths.get(1, 1)), source.dtype
        self.may_be_missing, self._source, self._axes = source.may_be_missing, source, axes
        if source.caption.unit is not None:
            moved = [it._replace(axis=axes[it.axis]) for it in source.caption.conflicts]
            self.caption = Caption(unit=source.caption.unit, conflicts=tuple(moved))

    def with_whole_integers(self) -> Batch:
        return _Turned(self._source.with_whole_integers(), self._axes).captioned(self.caption)

    @property
    def cuts(self) -> list[Cuts]:
        return _moved_cuts(self._source, self._axes, 2)

    def read(self, region: Region) -> Piece:
        piece = self._source.read(tuple([region[axis] for axis in self._axes]))
        return self._turned(piece, extent(region))

    def single_piece(self) -> Piece | None:
        piece = self._source.single_piece()
        return piece and self._turned(piece, self.shape)

    def _turned(self, piece: Piece, shape: Shape) -> Piece:
        if self._axes == (0,):
            return piece.as_column()
        # A bitmap can only run along the first axis.
        hidden = piece.missing(counts_nan=False) if piece.bitmap else piece.hidden
        hidden = None if hidden is None else hidden.T.reshape(shape)
        return Piece(piece.values.T.reshape(shape), hidden=hidden, omit_nan=piece.omit_nan)


def as_table(batch: Batch, transposed: bool = False) -> Batch:
    """Return a view with two axes. A number or a vector becomes a column, unless `transposed`."""
    if len(batch.shape) == 2 and not transposed:
        return batch
    return _Turned(batch, ((1, 0) if transposed else (0, 1))[: len(batch.shape)])


def complex_parts(batch: Batch) -> tuple[Batch, Batch]:
    """Return the real and imaginary parts. A NaN that is missing in either is so in both."""

    def part(take: Callable[[Any], Any]) -> Batch:
        def convert(piece: Piece) -> Piece:
            if piece.omit_nan:
                piece = Piece(piece.values, hidden=piece.missing())
            return Piece(take(piece.values), *piece[1:])

        dtype = np.finfo(batch.dtype).dtype if batch.dtype.kind == "c" else batch.dtype
        return MappedBatch(batch, convert, dtype, batch.may_be_missing or batch.dtype.kind != "c")

    return part(operator.attrgetter("real")), part(operator.attrgetter("imag"))


def _moved_cuts(source: Batch, axes: tuple[int, ...], ndim: int) -> list[Cuts]:
    own = {axis: index for index, axis in enumerate(axes)}
    return [
        type(cuts)(cuts[own[axis]] if axis in own else () for axis in range(ndim))
        for cuts in source.cuts
    ]
