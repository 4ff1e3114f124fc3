"""Columns that come in chunks or need decoding, and tables made of columns."""

from __future__ import annotations

import itertools
from bisect import bisect_right
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .batch import Batch
from .objects import unboxed
from .piece import COPY_LIMIT, Cuts, Piece, Region

# The dtype of a column that holds neither numbers nor text.
OPAQUE = np.dtype("V1")


class DecodedColumn(Batch):
    """A column whose rows `decode(start, stop)` copies out, a few at a time."""

    may_be_missing = True

    def __init__(self, length: int, dtype: Any, decode: Callable[[int, int], Piece]) -> None:
        self.shape, self.dtype, self._decode = (length,), np.dtype(dtype), decode

    @property
    def cuts(self) -> list[Cuts]:
        return [(range(COPY_LIMIT, self.shape[0], COPY_LIMIT),)]

    def read(self, region: Region) -> Piece:
        return self._decode(region[0].start, region[0].stop)


class ChunkedColumn(Batch):
    """Columns of one dtype, end to end. There is at least one."""

    def __init__(self, chunks: list[Batch]) -> None:
        self._chunks = chunks
        *self._starts, length = itertools.accumulate((it.shape[0] for it in chunks), initial=0)
        self.shape, self.dtype = (length,), chunks[0].dtype
        self.may_be_missing = any(chunk.may_be_missing for chunk in chunks)

    @property
    def cuts(self) -> list[Cuts]:
        inner = (
            start + cut
            for start, chunk in zip(self._starts, self._chunks, strict=True)
            for cut in _row_cuts(chunk)
        )
        return [(sorted({*self._starts[1:], *inner}),)]

    def read(self, region: Region) -> Piece:
        index = bisect_right(self._starts, region[0].start) - 1
        start = self._starts[index]
        return self._chunks[index].read((slice(region[0].start - start, region[0].stop - start),))


class TableBatch(Batch):
    """Named columns of numbers, side by side. Each keeps its own dtype as it is read."""

    def __init__(self, columns: list[Batch], names: Iterable[object], rows: int) -> None:
        self.names = tuple(map(str, names))
        for column, name in zip(columns, self.names, strict=True):
            column.name = name
        self._columns = [numeric(column) for column in columns]
        self.shape = (rows, len(columns))
        self.dtype = np.result_type(*{column.dtype for column in self._columns} or [float])
        self.may_be_missing = any(column.may_be_missing for column in columns)

    @property
    def cuts(self) -> list[Cuts]:
        rows = sorted({cut for column in self._columns for cut in _row_cuts(column)})
        return [(rows, range(1, self.shape[1]))]

    def read(self, region: Region) -> Piece:
        if not self._columns:
            return Piece(np.empty((region[0].stop - region[0].start, 0)))
        return self._columns[region[1].start].read(region[:1]).as_column()


def _row_cuts(column: Batch) -> Iterable[int]:
    return (cut for cuts in column.cuts for cut in cuts[0])


def numeric(column: Batch) -> Batch:
    """Return a view of a column of numbers, or raise a TypeError that names the column."""
    role = f"column {column.name!r}" if column.name else "the column"
    if column.dtype.kind in "biufc":
        return column
    if column.type_name == "object":
        return unboxed(column, role)
    raise TypeError(f"{role} must hold numbers, not {column.type_name}")
