"""The opener of the `move_*` and `ewm_*` functions, and of `Online.extend`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._input.alignment import Placed, require_aligned, require_reducible
from .._input.batch import Batch
from .._input.heading import BLANK, Heading
from .._input.headings import heading_of_lines
from .._input.indexes import holds_times
from .._input.likeness import dresser_of, is_column
from .._input.piece import Array, Shape, make_tuple
from .._input.streams import whole_batch
from .._input.times import times_along
from .._input.tracks import Tracks, places_of_series, result_and_tracks
from .facts import (
    Description,
    describe_labels,
    describe_times,
    open_labels_beside,
    open_times,
    outline_of,
    whole_reals,
)


class OpenedSeries(NamedTuple):
    """What the core gets. It reads these fields by position."""

    axis: int
    times: Description | None
    by: Description | None
    # It is not yet written.
    result: Array
    regions: Iterable[Tracks]
    dress: Callable[[Array], Any] | None
    heading: Heading


def open_series(
    given: tuple[Any, ...],
    times: Any,
    by: Any,
    axis: Any,
    duration: str | None,
    needs_heading: bool,
) -> OpenedSeries:
    """Open one or two series, their times and their labels, and check them against each other.

    `duration` names the window or the half-life if the times must come from an index. Only an
    `Online` `needs_heading`.
    """
    x = whole_reals(given[0], "values")
    y = whole_reals(given[1], "values") if len(given) > 1 else None
    batches = [x, y] if y else [x]
    has_rows = axis is None and _has_rows(given, batches)
    axis, shape, dtype = _core.line_up(
        outline_of(x), outline_of(y) if y else None, axis, has_rows, by is not None
    )
    for batch in batches:
        require_reducible(batch, (axis if len(batch.shape) > 1 else 0,))
    clock = labels = None
    if y or duration or times is not None or by is not None:
        times, by, clock, labels = _open_companions(batches, shape, axis, times, by, duration)
    heading = heading_of_lines(batches, shape, axis, clock, labels) if needs_heading else BLANK

    model, dress = _model_of(given, batches, shape)
    if dress and model.caption.dims is None:
        # Of the labelled containers only xarray has every float type.
        dtype = np.dtype(np.float32 if dtype.type is np.float32 else np.float64)
    result, regions = result_and_tracks(batches, model, shape, axis, dtype)
    return make_tuple(OpenedSeries, (axis, times, by, result, regions, dress, heading))


def _has_rows(given: Sequence[Any], batches: Sequence[Batch]) -> bool:
    """Tell whether one is a table or a column, along whose rows a window moves by default."""
    if len(batches[0].shape) == len(batches[-1].shape) == 1:
        return True
    is_table = any(batch.caption.names is not None for batch in batches)
    return is_table or any(map(is_column, given))


def _model_of(
    given: Sequence[Any], batches: Sequence[Batch], shape: Shape
) -> tuple[Batch, Callable[[Array], Any] | None]:
    """Return the series that the result takes after, and what gives it that one's container."""
    model = batches[0]
    for series, batch in zip(given, batches, strict=True):
        if batch.shape == shape:
            model = batch
            if dress := dresser_of(series, len(shape)):
                return model, dress
    return model, None


def _open_companions(
    batches: Sequence[Batch], shape: Shape, axis: int, times: Any, by: Any, duration: str | None
) -> tuple[Description | None, Description | None, Batch | None, Batch | None]:
    """Check the series' labels against each other, and against those of `by` and the times.

    Return the descriptions of the times and of `by`, and then their batches.
    """
    roles = ["the first series", "the second series"] if len(batches) > 1 else ["values"]
    series = [Placed(batch, places_of_series(batch, shape, axis)) for batch in batches]
    placed: dict[str, Placed | None] = dict(zip(roles, series, strict=True))
    if len(batches) > 1:
        require_aligned(placed, [it for it in range(len(shape)) if it != axis], is_strict=True)

    labels = None
    if by is not None:
        table = batches[0] if len(batches[0].shape) == 2 else batches[-1]
        labels = whole_batch(open_labels_beside(table, by, "by"))
        require_aligned(placed | {"by": Placed.along(axis, labels)}, is_strict=True)
        by = describe_labels(labels, shape[axis])
    if times is None and duration is None:
        return None, by, None, labels

    clock = whole_batch(open_times(_index_of_times(series, axis, duration) if duration else times))
    described = describe_times(clock, shape[axis])
    if labels:
        pair = {"times": Placed.along(0, clock), "by": Placed.along(0, labels)}
        require_aligned(pair, is_strict=True)
    if times is not None and clock.shape == (shape[axis],):
        require_aligned(placed | {"times": Placed.along(axis, clock)})
    return described, by, clock, labels


def _index_of_times(series: Sequence[Placed], axis: int, duration: str) -> Any:
    """Return the index that serves as the times of a span that is a duration."""
    axes = [(batch, places.index(axis)) for batch, places in series]
    indexed = [(batch, own) for batch, own in axes if holds_times(batch.caption.labels_along(own))]
    indexes = [times_along(duration, batch, own) for batch, own in indexed or axes]
    if len(indexes) > 1 and not indexes[0].equals(indexes[1]):
        raise ValueError("x and y have different times: align them first, or pass times")
    return indexes[0]
