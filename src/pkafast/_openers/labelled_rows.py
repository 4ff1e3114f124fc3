"""Columns that have a row for each of some labels, read a part at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from .. import _core
from .._input.alignment import Placed, require_aligned
from .._input.batch import Batch
from .._input.piece import Array
from .._input.streams import whole_batch
from .._input.views import RowsBatch
from .facts import Description, PlainBatch, describe_labels, open_keys


class LabelledRows(NamedTuple):
    """Some rows, their labels as the core takes them, and which of them have none."""

    rows: slice
    labels: Description
    are_unlabelled: Array


def open_labels_of_rows(given: Any, columns: Mapping[str, Batch]) -> Batch:
    """Open labels, and check the columns against them. A number stands for a column of itself."""
    labels = whole_batch(open_keys(given))
    rows = labels.shape[0] if labels.shape else -1
    described = describe_labels(labels, rows)
    if len(described[0] if isinstance(described, tuple) else described.shape) != 1:
        raise ValueError(f"there must be a label for each row, but labels has shape {labels.shape}")
    placed: dict[str, Placed | None] = {"labels": Placed.along(0, labels)}
    for role, column in columns.items():
        if column.shape[:1] not in ((), (rows,)):
            raise ValueError(f"there are {rows} labels, but {role} has shape {column.shape}")
        placed[role] = Placed(column, tuple(range(len(column.shape))))
    require_aligned(placed)
    return labels


def in_parts(labels: Batch, step: int, refuses_nan: bool) -> Iterator[LabelledRows]:
    """Yield at most `step` rows at a time."""
    for first in range(0, labels.shape[0], step):
        rows = slice(first, min(first + step, labels.shape[0]))
        part: Batch = RowsBatch(labels, rows)
        if isinstance(labels, PlainBatch):
            part = PlainBatch(labels.values[rows])
        described = describe_labels(part, part.shape[0], refuses_nan)
        yield LabelledRows(rows, described, _core.find_unlabelled(described, refuses_nan))
