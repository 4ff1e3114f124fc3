"""Columns that have a row for each of some labels, read a part at a time."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

from .. import _core
from .._input.alignment import Placed, require_aligned
from .._input.batch import Batch
from .._input.piece import Array
from .._input.streams import whole_batch
from .._input.views import RowsBatch
from .facts import Description, PlainBatch, describe_labels, open_keys

_Result = TypeVar("_Result")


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


def in_parts(labels: Batch, step: Callable[[], int], refuses_nan: bool) -> Iterator[LabelledRows]:
    """Yield some rows at a time. Before each part, `step` says how many at the most."""

    def described(rows: slice) -> LabelledRows:
        part: Batch = RowsBatch(labels, rows)
        if isinstance(labels, PlainBatch):
            part = PlainBatch(labels.values[rows])
        keys = describe_labels(part, part.shape[0], refuses_nan)
        return LabelledRows(rows, keys, _core.find_unlabelled(keys, refuses_nan))

    done = 0
    while done < labels.shape[0]:
        rows = slice(done, min(done + step(), labels.shape[0]))
        yield naming_a_bad_row(described, rows)
        done = rows.stop


@contextlib.contextmanager
def naming_row(row: int) -> Iterator[None]:
    """Put the number of the row before the message of any ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"row {row}: {error}") from None


def naming_a_bad_row(read: Callable[[slice], _Result], rows: slice) -> _Result:
    """Return `read(rows)`. If that raises a ValueError, halving finds the first row to blame."""
    if rows.stop - rows.start == 1:
        with naming_row(rows.start):
            return read(rows)
    try:
        return read(rows)
    except ValueError as error:
        cause = error
    middle = (rows.start + rows.stop) // 2
    naming_a_bad_row(read, slice(rows.start, middle))
    naming_a_bad_row(read, slice(middle, rows.stop))
    raise cause
