"""One or two series, as lines along an axis that each give a line of results."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, SupportsIndex

import numpy as np

from .. import _core
from .._input.alignment import Placed, require_aligned, require_aligned_items
from .._input.arguments import reduced_axes
from .._input.batch import Batch
from .._input.indexes import holds_times
from .._input.likeness import is_column, like
from .._input.piece import Array, Region, bounded_cuts, split, whole
from .._input.sources import as_real_batch
from .._input.streams import whole_batch
from .._input.times import Times, is_duration, open_times, read_times, times_along

OneAxis = SupportsIndex | str | None
# Input that is not one array is copied this many values at a time, or else a line at a time.
_VALUES_AT_ONCE = 1 << 18


class Statistic(NamedTuple):
    """The extension module reads these fields by position."""

    kind: _core.Moving
    min_count: int = 1
    ddof: float = 0
    bias: bool = True
    fisher: bool = True


def _tracks(batch: Batch, region: Region) -> tuple[Array, Array | None]:
    """Return the values, and where they are missing without being NaN."""
    if len(list(split(region, *batch.cuts))) == 1:
        piece = batch.read(region)._replace(omit_nan=False)
    else:
        piece = batch.gather(region)
    return piece.values, piece.missing()


class Lines:
    """Series of one shape, and the axis that their windows move along."""

    def __init__(self, series: tuple[Any, ...], axis: OneAxis) -> None:
        self._series, self._batches = series, [*map(as_real_batch, series)]
        first, last = self._batches[0], self._batches[-1]
        if first.shape != last.shape:
            raise ValueError(f"x and y must have one shape, not {first.shape} and {last.shape}")
        if not first.shape:
            raise ValueError("a window needs an axis to move along, but the input is one number")
        if isinstance(axis, tuple):
            raise TypeError("axis must be one integer or name, not a tuple")
        if axis is None:
            has_rows = first.names or last.names or any(map(is_column, series))
            axis = 0 if has_rows or first.names == () else -1
        (self.axis,) = reduced_axes(axis, len(first.shape), first.dims or last.dims)
        self.rows = first.shape[self.axis]
        for conflict in (*first.conflicts, *last.conflicts):
            if conflict.axis == self.axis:
                raise ValueError(conflict.message)
        kept = [each for each in range(len(first.shape)) if each != self.axis]
        for batch in self._batches if self.axis == 0 and kept else ():
            require_aligned_items(batch, kept)
        self._placed = dict(zip("xy", map(Placed.as_it_is, self._batches), strict=False))
        require_aligned(self._placed, kept, is_strict=True)

    def times(self, times: Any, name: str, span: Any) -> Times | None:
        """Return the times that were given, or those of the index if the span is a duration."""
        if times is not None:
            given = whole_batch(open_times(times))
            found = read_times(given, self.rows)
            series = self._placed if len(self._placed) > 1 else {"values": self._placed["x"]}
            require_aligned(series | {"times": Placed.along(self.axis, given)})
            return found
        if not is_duration(span):
            return None
        indexed = [batch for batch in self._batches if holds_times(batch.labels_along(self.axis))]
        indexes = [times_along(name, batch, self.axis) for batch in indexed or self._batches]
        if len(indexes) > 1 and not indexes[0].equals(indexes[1]):
            raise ValueError("x and y have different times: align them first, or pass times")
        return read_times(indexes[0], self.rows)

    def _regions(self) -> Iterator[Region]:
        shape, axis = self._batches[0].shape, self.axis
        cuts = [cuts for batch in self._batches for cuts in batch.cuts]
        if grain := next((batch.grain for batch in self._batches if batch.grain), None):
            grain = (*grain[:axis], 1, *grain[axis + 1 :])
        if grain or any(along for each in cuts for along in each):
            across = (*shape[:axis], 1, *shape[axis + 1 :])
            cuts.append(bounded_cuts(across, _VALUES_AT_ONCE // self.rows, grain))
        return split(whole(shape), *((*cut[:axis], (), *cut[axis + 1 :]) for cut in cuts))

    def compute(self, kernel: Callable[..., None], *arguments: Any) -> Any:
        """Return what the kernel writes, in the container of the input."""
        first = self._batches[0]
        dtypes = [
            batch.dtype if batch.dtype.kind == "f" else np.dtype(float) for batch in self._batches
        ]
        # As in Bottleneck, one series keeps its byte order.
        dtype = dtypes[0] if len(dtypes) == 1 else np.result_type(*dtypes)
        written = np.float32 if dtype.type is np.float32 else np.float64
        result = np.empty(first.shape, written) if 0 in first.shape else None
        for region in self._regions() if result is None else ():
            x = _tracks(first, region)
            y = _tracks(self._batches[1], region) if len(self._batches) > 1 else (None, None)
            if x[0].shape == first.shape:
                result = np.empty_like(x[0], written, subok=False)
            elif result is None:
                result = np.empty(first.shape, written, "C" if first.names is None else "F")
            kernel((*x, *y, result[region]), self.axis, *arguments)
        assert result is not None
        # Of the labelled containers only xarray has every float type.
        labelled = like(result, *self._series)
        if dtype == written or (labelled is not result and first.dims is None):
            return labelled
        with np.errstate(over="ignore"):
            return labelled.astype(dtype)
