"""The unit of data that the kernels read, and the regions that pieces are cut along."""

from __future__ import annotations

import functools
import itertools
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[tuple[Any, ...], np.dtype[Any]]
Shape = tuple[int, ...]
# A slice for every axis, each with a start and a stop.
Region = tuple[slice, ...]
# For every axis, the sorted positions that no piece may straddle.
Cuts = tuple[Sequence[int], ...]

# Whatever must be copied is copied this many values at a time.
COPY_LIMIT = 1 << 15

# Given all the fields, this makes a NamedTuple in a third of the time that its class takes.
make_tuple = tuple.__new__


class Piece(NamedTuple):
    """Views of one region. The extension module reads these fields by position."""

    values: Array
    weights: Array | None = None
    hidden: Array | None = None
    shown: Array | None = None
    # An Arrow validity bitmap along the first axis: its bytes and its first bit.
    bitmap: tuple[Array, int] | None = None
    omit_nan: bool = False

    def part(self, region: Region) -> Piece:
        """Return views of a region of this piece."""
        weights, hidden, shown = (
            None if companion is None else crop(companion, region)
            for companion in (self.weights, self.hidden, self.shown)
        )
        bitmap = self.bitmap and (self.bitmap[0], self.bitmap[1] + region[0].start)
        return Piece(crop(self.values, region), weights, hidden, shown, bitmap, self.omit_nan)

    def as_column(self) -> Piece:
        """Return a vector of values with a second axis."""
        hidden = None if self.hidden is None else self.hidden[:, None]
        return Piece(self.values[:, None], None, hidden, None, self.bitmap, self.omit_nan)

    def missing(self, counts_nan: bool = True) -> Array | None:
        """Where values are to be skipped, as a new array, or None if that is nowhere."""
        has_no_mask = self.hidden is None and self.shown is None and self.bitmap is None
        if has_no_mask and not (counts_nan and self.omit_nan):
            return None
        reasons = []
        if self.hidden is not None:
            reasons.append(self.hidden)
        if self.shown is not None:
            reasons.append(~self.shown)
        if self.bitmap is not None:
            valid = unpack_bits(*self.bitmap, len(self.values))
            reasons.append(~valid.reshape(self.values.shape))
        if counts_nan and self.omit_nan and self.values.dtype.kind in "fcOV":
            reasons.append(self.values != self.values)
        if not reasons:
            return None
        missing = np.zeros(self.values.shape, bool)
        for reason in reasons:
            missing |= reason
        return missing if missing.any() else None


def unpack_bits(data: Array, start: int, count: int) -> Array:
    """Return `count` bits, least significant first, as booleans."""
    bits = np.unpackbits(data[start // 8 : (start + count + 7) // 8], bitorder="little")
    return bits[start % 8 : start % 8 + count].view(bool)


def whole(shape: Shape) -> Region:
    """Return the region that covers `shape`."""
    return tuple([slice(0, length) for length in shape])


def extent(region: Region) -> Shape:
    """Return the shape of a region."""
    return tuple([span.stop - span.start for span in region])


def crop(array: Array, region: Region) -> Array:
    """Return a view of a region, which stays an array even with no axes."""
    return array[region] if region else array


def bounded_cuts(shape: Shape, limit: int = COPY_LIMIT, grain: Shape | None = None) -> Cuts:
    """Return cuts that leave at most `limit` elements in a region, keeping the last axes whole.

    They fall between blocks of the shape `grain`, so a region has at least one such block.
    """
    if grain is not None:
        limit //= math.prod(grain)
    cuts = []
    for length, unit in zip(reversed(shape), reversed(grain or (1,) * len(shape)), strict=True):
        blocks = -(-length // unit)
        step = max(1, min(blocks, limit)) * unit
        cuts.append(range(step, length, step))
        limit //= max(1, blocks)
    return tuple(reversed(cuts))


class CostlyCuts(tuple[Sequence[int], ...]):
    """Cuts between blocks that take long to read, so that each is finished before the next."""


def split(region: Region, *all_cuts: Cuts) -> Iterator[Region]:
    """Yield the parts into which the given cuts divide a region."""
    if len(all_cuts) > 1 and isinstance(all_cuts[0], CostlyCuts):
        blocks = split(region, all_cuts[0])
        return (part for block in blocks for part in split(block, *all_cuts[1:]))
    spans = []
    for axis, span in enumerate(region):
        inside = {span.start, span.stop}
        for cuts in all_cuts:
            inside.update(between(cuts[axis], span))
        spans.append([slice(*ends) for ends in itertools.pairwise(sorted(inside))] or [span])
    return itertools.product(*spans)


def between(positions: Sequence[int], span: slice) -> Sequence[int]:
    """Return the sorted positions that lie strictly inside a span."""
    return positions[bisect_right(positions, span.start) : bisect_left(positions, span.stop)]


@functools.lru_cache(256)
def other_axes(rank: int, axes: tuple[int, ...]) -> tuple[int, ...]:
    """Return the axes that are kept when the given ones are reduced."""
    return tuple(axis for axis in range(rank) if axis not in axes)
