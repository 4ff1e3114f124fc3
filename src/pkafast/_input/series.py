"""The containers that a window function is given: their labels, their lines, and the result."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .alignment import Placed, require_aligned, require_reducible
from .batch import Batch, as_batch_of
from .indexes import holds_times
from .likeness import dresser_of, empty_like, is_column
from .piece import Array, Region, bounded_cuts, split, whole
from .times import times_along

# Input that is not one array is copied this many values at a time, or else a line at a time.
_VALUES_AT_ONCE = 1 << 18


def _tracks(batch: Batch, region: Region) -> tuple[Array, Array | None]:
    """Return the values, and where they are missing without being NaN."""
    if len(list(split(region, *batch.cuts))) > 1:
        values, _, hidden, *_ = batch.gather(region)
        return values, hidden
    piece = batch.read(region)
    return piece.values, piece.missing(counts_nan=False)


class Series:
    """One or two series of one shape, each as it was given and as it was opened."""

    result: Array

    def __init__(self, given_x: Any, x: Any, given_y: Any, y: Any) -> None:
        self._given = given_x, given_y
        self._batches = [as_batch_of(x)] if y is None else [as_batch_of(x), as_batch_of(y)]
        rank = len(self._batches[0].shape)
        self._dress = dresser_of(given_x, rank) or dresser_of(given_y, rank)

    def has_rows(self) -> bool:
        """Tell whether one is a table or a column, along whose rows a window moves by default."""
        is_table = any(batch.caption.names is not None for batch in self._batches)
        return is_table or any(map(is_column, self._given))

    def require_aligned(self, axis: int) -> None:
        """Check the labels of the series, against each other and along the axis."""
        for batch in self._batches:
            require_reducible(batch, (axis,))
        if len(self._batches) > 1:
            kept = [each for each in range(len(self._batches[0].shape)) if each != axis]
            require_aligned(self._placed(), kept, is_strict=True)

    def _placed(self) -> dict[str, Placed | None]:
        roles = "xy" if len(self._batches) > 1 else ["values"]
        return dict(zip(roles, map(Placed.as_it_is, self._batches), strict=True))

    def require_aligned_times(self, times: Any, axis: int) -> None:
        """Check the labels of the times."""
        require_aligned(self._placed() | {"times": Placed.along(axis, as_batch_of(times))})

    def index_of_times(self, name: str, axis: int) -> Any:
        """Return the index that serves as the times of a span that is a duration."""
        indexed = [
            batch for batch in self._batches if holds_times(batch.caption.labels_along(axis))
        ]
        indexes = [times_along(name, batch, axis) for batch in indexed or self._batches]
        if len(indexes) > 1 and not indexes[0].equals(indexes[1]):
            raise ValueError("x and y have different times: align them first, or pass times")
        return indexes[0]

    def fit_dtype(self, dtype: np.dtype[Any]) -> np.dtype[Any]:
        """Of the labelled containers only xarray has every float type."""
        if self._dress is None or self._batches[0].caption.dims is not None:
            return dtype
        return np.dtype(np.float32 if dtype.type is np.float32 else np.float64)

    def _regions(self, axis: int) -> Iterator[Region]:
        shape = self._batches[0].shape
        cuts = [cuts for batch in self._batches for cuts in batch.cuts]
        if grain := next((batch.grain for batch in self._batches if batch.grain), None):
            grain = (*grain[:axis], 1, *grain[axis + 1 :])
        if grain or any(map(any, cuts)):
            across = (*shape[:axis], 1, *shape[axis + 1 :])
            cuts.append(bounded_cuts(across, _VALUES_AT_ONCE // shape[axis], grain))
        return split(whole(shape), *((*cut[:axis], (), *cut[axis + 1 :]) for cut in cuts))

    def tracks(self, axis: int, dtype: np.dtype[Any]) -> Iterator[tuple[Array | None, ...]]:
        """Yield whole lines: each series, where it is missing, and the part of `result` to fill."""
        first, *second = self._batches
        if not second and (piece := first.single_piece()):
            self.result = np.empty_like(piece.values, dtype, subok=False)
            yield piece.values, piece.missing(counts_nan=False), None, None, self.result
            return
        self.result = empty_like(first, dtype)
        for region in self._regions(axis) if self.result.size else ():
            x, y = _tracks(first, region), _tracks(second[0], region) if second else (None, None)
            if x[0].shape == first.shape:
                self.result = np.empty_like(x[0], dtype, subok=False)
            yield *x, *y, self.result[region]

    def dressed(self) -> Any:
        """Return the result, in the container of the input."""
        return self._dress(self.result) if self._dress else self.result
