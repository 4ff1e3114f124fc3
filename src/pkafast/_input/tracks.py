"""Series as the window kernels read them: in whole lines, each beside its line of results."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .batch import Batch
from .likeness import empty_like
from .piece import Array, Cuts, Region, Shape, bounded_cuts, split, whole
from .pieces import read_regions

# Input that is not one array is copied this many values at a time, or else a line at a time.
_VALUES_AT_ONCE = 1 << 18

# The first series and where it is missing without being NaN, the same for the second series, and
# the part of the result that they fill.
Tracks = tuple[Array, Array | None, Array | None, Array | None, Array]
_Line = tuple[Array, Array | None]


def places_of_series(batch: Batch, shape: Shape, axis: int) -> Sequence[int | None]:
    """Return the result's axis for each of a series' own, or None where it is stretched."""
    if len(batch.shape) < len(shape):
        return [axis]
    return [own if length == shape[own] else None for own, length in enumerate(batch.shape)]


def _unless_along(axis: int, cuts: Cuts) -> Cuts:
    return (*cuts[:axis], (), *cuts[axis + 1 :])


class _LineReader:
    """Reads a series for regions of the result, in which every line is whole."""

    def __init__(self, batch: Batch, shape: Shape, axis: int) -> None:
        self._batch = batch
        self._places = places = places_of_series(batch, shape, axis)
        owns = [places.index(each) if each in places else None for each in range(len(shape))]
        moved = [tuple(() if own is None else cuts[own] for own in owns) for cuts in batch.cuts]
        self.is_cut = any(map(any, moved))
        self.cuts = [_unless_along(axis, cuts) for cuts in moved]

    def read(self, of_result: Region) -> _Line:
        region = tuple([slice(0, 1) if axis is None else of_result[axis] for axis in self._places])
        if len(list(split(region, *self._batch.cuts))) > 1:
            piece = self._batch.gather(region)
            return piece.values, piece.hidden
        piece = self._batch.read(region)
        return piece.values, piece.missing(counts_nan=False)


def _tracks(lines: Sequence[_Line], result: Array) -> Tracks:
    y, hidden_in_y = lines[1] if len(lines) > 1 else (None, None)
    return *lines[0], y, hidden_in_y, result


class _Regions:
    """The tracks of one region after another, which can be read more than once."""

    def __init__(self, readers: Sequence[_LineReader], bounds: list[Cuts], result: Array) -> None:
        self._readers, self._bounds, self._result = readers, bounds, result

    def __iter__(self) -> Iterator[Tracks]:
        regions = read_regions(whole(self._result.shape), self._readers, *self._bounds)
        return (_tracks(lines, self._result[region]) for region, *lines in regions)


def result_and_tracks(
    batches: Sequence[Batch], model: Batch, shape: Shape, axis: int, dtype: np.dtype[Any]
) -> tuple[Array, Iterable[Tracks]]:
    """Return room for the results, and the tracks of one region after another."""
    if len(batches) == 1 and (piece := model.single_piece()):
        result = np.empty_like(piece.values, dtype, subok=False)
        return result, [(piece.values, piece.missing(counts_nan=False), None, None, result)]
    if 0 in shape:
        return empty_like(model, dtype, shape), []

    readers = [_LineReader(batch, shape, axis) for batch in batches]
    bounds = _bounds(batches, readers, shape, axis)
    if any(map(any, bounds)) or any(any(cuts) for reader in readers for cuts in reader.cuts):
        result = empty_like(model, dtype, shape)
        return result, _Regions(readers, bounds, result)

    lines = [reader.read(whole(shape)) for reader in readers]
    full = [values for values, _ in lines if values.shape == shape]
    result = np.empty_like(full[0], dtype, subok=False) if full else empty_like(model, dtype, shape)
    return result, [_tracks(lines, result)]


def _bounds(
    batches: Sequence[Batch], readers: Sequence[_LineReader], shape: Shape, axis: int
) -> list[Cuts]:
    """Return the cuts that bound what is copied at once. They are none if nothing is copied."""
    grains = (it.grain for it in batches if it.grain and len(it.shape) == len(shape))
    grain = next(grains, None)
    if not grain and not any(reader.is_cut for reader in readers):
        return []
    across = (*shape[:axis], 1, *shape[axis + 1 :])
    grain = grain and (*grain[:axis], 1, *grain[axis + 1 :])
    return [_unless_along(axis, bounded_cuts(across, _VALUES_AT_ONCE // shape[axis], grain))]
