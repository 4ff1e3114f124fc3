"""Containers, with their weights and their mask, cut into the pieces that the core reads."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from .alignment import Placed
from .batch import Batch, as_batch_of
from .piece import Array, Cuts, Piece, Region, bounded_cuts, crop, other_axes, split, whole
from .precision import as_objects
from .views import MappedBatch
from .weights import spread

# Weights or a mask as the core has placed them: the data, and the places of its axes.
Companion = tuple[Any, tuple[int, ...]] | None


class RegionReader(Protocol):
    """Anything that is read in step with the values."""

    @property
    def cuts(self) -> list[Cuts]:
        """Where it must be cut."""

    def read(self, region: Region) -> Any:
        """Return its part of a region of the values."""


def read_regions(region: Region, readers: Sequence[RegionReader], *more: Cuts) -> Iterator[Any]:
    """Cut a region for all the readers. Yield each part, followed by what each reads of it."""
    cuts = [each for reader in readers for each in reader.cuts]
    for part in split(region, *cuts, *more):
        yield part, *[reader.read(part) for reader in readers]


class Pieces:
    """Values whose labels an opener has checked. A cell is a position along the kept axes."""

    def __init__(
        self,
        values: Batch | Array,
        axes: tuple[int, ...],
        omit_nan: bool,
        weights: Companion,
        where: Companion,
    ) -> None:
        self.source = self.batch = as_batch_of(values)
        self.axes, self.omit_nan = axes, omit_nan
        if self.source.dtype.kind == "c":
            self.batch = MappedBatch(self.source, self._in_one_complex_type, self.source.dtype)
        self.weights = self._beside_values(weights)
        self.where = self._beside_values(where)

    def _beside_values(self, companion: Companion) -> Batch | None:
        if companion is None:
            return None
        data, places = companion
        return spread(Placed(as_batch_of(data), places), self.source.shape)

    def _in_one_complex_type(self, piece: Piece) -> Piece:
        """NaN in either part of a number hides both."""
        hidden = piece._replace(omit_nan=piece.omit_nan or self.omit_nan).missing()
        return Piece(np.asarray(piece.values, self.source.dtype.newbyteorder("=")), hidden=hidden)

    @property
    def kept_axes(self) -> tuple[int, ...]:
        """The axes that are not reduced."""
        return other_axes(len(self.batch.shape), self.axes)

    @property
    def cuts(self) -> list[Cuts]:
        """Where the values, the weights or the mask must be cut."""
        return [cuts for it in (self.batch, self.weights, self.where) if it for cuts in it.cuts]

    def read(self, region: Region) -> Piece:
        """Return a region that straddles none of the cuts."""
        values, _, hidden, _, bitmap, omit_nan = self.batch.read(region)
        weights = self.weights.read(region).values if self.weights else None
        shown = self.where.read(region).values if self.where else None
        return Piece(values, weights, hidden, shown, bitmap, omit_nan)

    def single_piece(self, may_load: bool) -> Piece | None:
        """Return all the input, if it can be read at little cost, or lies on disk and may load."""
        if not (self.weights or self.where):
            return (
                self.batch.gather() if may_load and self.batch.grain else self.batch.single_piece()
            )
        if self.batch.grain is not None or any(map(any, self.cuts)):
            return None
        return self.read(whole(self.batch.shape))

    def in_regions(self, region: Region, limit: int, other: RegionReader | None) -> Iterator[Any]:
        """Read at most `limit` values at a time, in step with any other reader."""
        shape = self.batch.shape
        bounds = [bounded_cuts(shape, limit)] if math.prod(shape) > limit else []
        return read_regions(region, [self, other] if other else [self], *bounds)

    def slabs(self, limit: int) -> Iterator[Region]:
        """Yield about `limit` cells at a time, or more if that would read some input again."""
        kept, grain = self.kept_axes, self.batch.grain
        shape = tuple([self.batch.shape[axis] for axis in kept])
        grain = grain and tuple([grain[axis] for axis in kept])
        return split(whole(shape), bounded_cuts(shape, limit, grain))


class _RowReader:
    """Reads whole rows of a table, as pieces that lie side by side."""

    def __init__(self, table: Pieces) -> None:
        cuts = table.cuts
        self._table = table
        self._spans = list(split((slice(0, table.batch.shape[1]),), *(each[1:] for each in cuts)))
        self.cuts = [each[:1] for each in cuts]

    def read(self, rows: Region) -> list[Piece]:
        return [self._table.read(rows + span) for span in self._spans]


def row_blocks(tables: list[Pieces], step: int, other: RegionReader | None) -> Iterator[Any]:
    """Read at most `step` rows of each table at a time, in step with any other reader."""
    rows = tables[0].batch.shape[0]
    readers: list[RegionReader] = [_RowReader(table) for table in tables]
    if other:
        readers.append(other)
    return read_regions((slice(0, rows),), readers, (range(0, rows, step),))


def numbers_in(piece: Piece | Array, omit_nan: bool) -> list[Any]:
    """Return the values as Python's numbers, with None for each that is missing."""
    piece = (piece if isinstance(piece, Piece) else Piece(piece))._replace(omit_nan=omit_nan)
    numbers = as_objects(piece.values)
    if (missing := piece.missing()) is not None:
        numbers[missing] = None
    return list(numbers.flat)


def blank_missing(result: Array, piece: Piece) -> None:
    """Put NaN wherever a piece is missing."""
    if piece.hidden is not None or piece.bitmap is not None:
        for region in split(whole(result.shape), bounded_cuts(result.shape, 1 << 20)):
            if (missing := piece.part(region).missing(counts_nan=False)) is not None:
                crop(result, region)[missing] = np.nan
