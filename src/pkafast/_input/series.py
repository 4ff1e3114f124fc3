"""The containers that a window function is given: their labels, their lines, and the result."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .alignment import Placed, require_aligned, require_reducible
from .batch import Batch, as_batch_of
from .indexes import holds_times
from .likeness import dresser_of, empty_like, is_column
from .piece import Array, Cuts, Region, Shape, bounded_cuts, split, whole
from .times import times_along

# Input that is not one array is copied this many values at a time, or else a line at a time.
_VALUES_AT_ONCE = 1 << 18


class _Placed(Placed):
    """A series among the axes of the result. It has no place where it is stretched."""

    def cuts(self, rank: int) -> list[Cuts]:
        own = [self.places.index(axis) if axis in self.places else None for axis in range(rank)]
        return [tuple(() if i is None else cuts[i] for i in own) for cuts in self.batch.cuts]

    def tracks(self, of_result: Region) -> tuple[Array, Array | None]:
        """Return the values, and where they are missing without being NaN."""
        region = tuple([slice(0, 1) if axis is None else of_result[axis] for axis in self.places])
        if len(list(split(region, *self.batch.cuts))) > 1:
            values, _, hidden, *_ = self.batch.gather(region)
            return values, hidden
        piece = self.batch.read(region)
        return piece.values, piece.missing(counts_nan=False)


def require_same_rows(by: Any, times: Any) -> None:
    """Check the labels of `by` and of `times` against each other."""
    pair = {"times": Placed.along(0, as_batch_of(times)), "by": Placed.along(0, as_batch_of(by))}
    require_aligned(pair, is_strict=True)


class Series:
    """One or two series, each as it was given and as it was opened."""

    result: Array

    def __init__(self, given_x: Any, x: Any, given_y: Any, y: Any) -> None:
        self._given = given_x, given_y
        self._batches = [as_batch_of(x)] if y is None else [as_batch_of(x), as_batch_of(y)]

    def has_rows(self) -> bool:
        """Tell whether one is a table or a column, along whose rows a window moves by default."""
        is_table = any(batch.caption.names is not None for batch in self._batches)
        return is_table or any(map(is_column, self._given))

    def place(self, axis: int, shape: Shape) -> None:
        """Take the axis and the result's shape, and check the series' labels against each other."""
        self._axis, self._shape = axis, shape
        self._dress, self._model = None, self._batches[0]
        for given, batch in zip(self._given, self._batches, strict=False):
            require_reducible(batch, (axis if len(batch.shape) > 1 else 0,))
            if self._dress is None and batch.shape == shape:
                self._dress, self._model = dresser_of(given, len(shape)), batch
        if len(self._batches) > 1:
            kept = [each for each in range(len(shape)) if each != axis]
            require_aligned(self._roles(), kept, is_strict=True)

    def _places(self, batch: Batch) -> Sequence[int | None]:
        if len(batch.shape) < len(self._shape):
            return [self._axis]
        return [i if n == self._shape[i] else None for i, n in enumerate(batch.shape)]

    def _roles(self) -> dict[str, Placed | None]:
        roles = ["the first series", "the second series"] if len(self._batches) > 1 else ["values"]
        return {
            role: _Placed(batch, self._places(batch))
            for role, batch in zip(roles, self._batches, strict=True)
        }

    def require_aligned_with(self, role: str, other: Any) -> None:
        """Check the labels of `times` or of `by`."""
        placed = Placed.along(self._axis, as_batch_of(other))
        require_aligned(self._roles() | {role: placed}, is_strict=role == "by")

    def index_of_times(self, name: str) -> Any:
        """Return the index that serves as the times of a span that is a duration."""
        axes = [(batch, self._places(batch).index(self._axis)) for batch in self._batches]
        indexed = [(it, axis) for it, axis in axes if holds_times(it.caption.labels_along(axis))]
        indexes = [times_along(name, *each) for each in indexed or axes]
        if len(indexes) > 1 and not indexes[0].equals(indexes[1]):
            raise ValueError("x and y have different times: align them first, or pass times")
        return indexes[0]

    def fit_dtype(self, dtype: np.dtype[Any]) -> np.dtype[Any]:
        """Of the labelled containers only xarray has every float type."""
        if self._dress is None or self._model.caption.dims is not None:
            return dtype
        return np.dtype(np.float32 if dtype.type is np.float32 else np.float64)

    def _regions(self, series: list[_Placed]) -> Iterator[Region]:
        axis, shape = self._axis, self._shape
        cuts = [cuts for each in series for cuts in each.cuts(len(shape))]
        grains = (it.grain for it in self._batches if it.grain and len(it.shape) == len(shape))
        if grain := next(grains, None):
            grain = (*grain[:axis], 1, *grain[axis + 1 :])
        if grain or any(map(any, cuts)):
            across = (*shape[:axis], 1, *shape[axis + 1 :])
            cuts.append(bounded_cuts(across, _VALUES_AT_ONCE // shape[axis], grain))
        return split(whole(shape), *((*cut[:axis], (), *cut[axis + 1 :]) for cut in cuts))

    def tracks(self, dtype: np.dtype[Any]) -> Iterator[tuple[Array | None, ...]]:
        """Yield whole lines: each series, where it is missing, and the part of `result` to fill."""
        if len(self._batches) == 1 and (piece := self._model.single_piece()):
            self.result = np.empty_like(piece.values, dtype, subok=False)
            yield piece.values, piece.missing(counts_nan=False), None, None, self.result
            return
        self.result = empty_like(self._model, dtype, self._shape)
        series = [_Placed(batch, self._places(batch)) for batch in self._batches]
        for region in self._regions(series) if self.result.size else ():
            x, y, *_ = *(each.tracks(region) for each in series), (None, None)
            full = [it for it in (x[0], y[0]) if it is not None and it.shape == self._shape]
            if full:
                self.result = np.empty_like(full[0], dtype, subok=False)
            yield *x, *y, self.result[region]

    def dressed(self) -> Any:
        """Return the result, in the container of the input."""
        return self._dress(self.result) if self._dress else self.result
