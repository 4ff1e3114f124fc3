"""The openers of `standardize`. `known` is the heading of the accumulator's data."""

from __future__ import annotations

from typing import Any

from .. import _core
from .._input.batch import Batch
from .._input.heading import Heading
from .._input.likeness import dresser_of
from .._input.piece import Array, Shape
from .._input.streams import whole_batch
from .cells import heading_of_cells
from .facts import Opened, describe, open_keys, open_labels_beside, outline_of, whole_reals
from .groups import open_labelled
from .observations import as_one_row, whole_observation


def open_scored(given: Any, axis: Any, cells: Shape, known: Heading) -> Opened:
    """Open a batch or one observation, for statistics of the shape `cells`."""
    values = whole_reals(given, "values")
    rank = len(values.shape)
    if cells and rank == len(cells):
        _require_across(values, given, known)
    axes = _core.axes_to_score(outline_of(values), axis, cells)
    heading = heading_of_cells(values, axes, None, axis is None, known)
    return Opened(describe(values), None, None, heading, dresser_of(given, rank) if rank else None)


def open_scored_groups(given: Any, labels: Any, row_shape: Shape | None, known: Heading) -> Opened:
    """The same with labels. There is no `row_shape` while there are no groups."""
    values = whole_observation(given, row_shape or ())
    shape = values.shape
    dress = dresser_of(given, len(shape))
    label = _core.label_of_one_observation(outline_of(values), labels, row_shape)
    if label is None:
        keys = whole_batch(open_labels_beside(values, labels, "labels"))
        return open_labelled(values, keys, None, known)._replace(dress=dress)

    def dress_row(scores: Array) -> Any:
        return dress(scores[0]) if dress and shape else scores[0]

    if shape:
        _require_across(values, given, known)
    opened = open_labelled(as_one_row(values), whole_batch(open_keys(label)), None, known)
    return opened._replace(dress=dress_row)


def _require_across(values: Batch, given: Any, heading: Heading) -> None:
    """Refuse a column, or an array of other dimensions, in place of one observation."""
    names, dims = heading.names or (), values.caption.dims
    has_name_of_column = str(getattr(given, "name", None)) in names
    is_column = has_name_of_column and values.caption.indexes([0]) != (names,)
    if is_column or (heading.dims and dims and set(heading.dims) != set(dims)):
        raise ValueError("this is a column of many observations, not one row: pass whole rows")
