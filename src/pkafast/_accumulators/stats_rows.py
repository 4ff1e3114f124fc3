"""Rows of a count, a mean and a variance, on their way into groups."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._input.batch import Batch
from .._input.headings import heading_of_rows
from .._input.piece import Array, Shape, whole
from .._input.precision import rounded
from .._input.sources import all_missing
from .._openers.facts import whole_reals
from .._openers.labelled_rows import in_parts, open_labels_of_rows
from .._openers.priors import require_squared_unit

if TYPE_CHECKING:
    from .grouped import Grouped

_CELLS_AT_ONCE = 1 << 14


def merge_stats(
    groups: Grouped, given_labels: Any, count: Any, mean: Any, var: Any, weight: Any, ddof: float
) -> None:
    """Add the rows to groups that nothing else has seen yet."""
    given = {"count": count, "mean": mean, "var": var} | (
        {} if weight is None else {"weight": weight}
    )
    columns = {
        role: all_missing(()) if it is None else whole_reals(it, role) for role, it in given.items()
    }
    labels = open_labels_of_rows(given_labels, columns)
    means = columns["mean"]
    shape = _shape_of_observations(columns)
    require_squared_unit(means, columns["var"])
    heading = heading_of_rows(means, weights=columns.get("weight"))
    heading = heading._replace(key_names=labels.caption.names)
    step = max(1, _CELLS_AT_ONCE // math.prod(shape))
    for rows, described, are_unlabelled in in_parts(labels, step, groups._nan_policy == "raise"):
        stats = [_read(column, rows, shape, are_unlabelled) for column in columns.values()]
        fields = _fields_of(stats, ddof, rows.start)
        states = np.ascontiguousarray(np.moveaxis(fields, 0, 1))
        _core.merge_rows_of_states(groups, described, states, shape, heading, rows.start)


def _shape_of_observations(columns: dict[str, Batch]) -> Shape:
    """A column of one number for each row serves for all of a row's cells."""
    shape = columns["mean"].shape[1:]
    if 0 in shape:
        raise ValueError(f"mean has shape {columns['mean'].shape}, whose rows are empty")
    for role, column in columns.items():
        if column.shape[1:] not in ((), shape):
            raise ValueError(
                f"{role} has shape {column.shape}, but mean has shape {columns['mean'].shape}"
            )
    return shape


def _read(column: Batch, rows: slice, shape: Shape, are_skipped: Array) -> Array:
    """Return some rows in full, with zeros in those that are skipped."""
    region = (rows, *whole(column.shape[1:])) if column.shape else ()
    values, _, hidden, *_ = column.gather(region)

    def in_full(part: Array) -> Array:
        stretched = part.reshape(part.shape + (1,) * (1 + len(shape) - part.ndim))
        full = np.array(np.broadcast_to(stretched, (len(are_skipped), *shape)))
        full[are_skipped] = 0
        return full

    numbers = in_full(rounded(values))
    return numbers if hidden is None else np.ma.array(numbers, mask=in_full(hidden))


def _fields_of(stats: Sequence[Array], ddof: float, first_row: int) -> Array:
    """The rules are those of `Moments.from_stats`. Halving finds the first row that breaks one."""
    count, mean, var, *weight = stats
    try:
        return _core.moments_from_stats(count, mean, var, ddof, weight[0] if weight else None)[1]
    except ValueError as error:
        if len(count) == 1:
            raise ValueError(f"row {first_row}: {error}") from None
        cause = error
    middle = len(count) // 2
    _fields_of([it[:middle] for it in stats], ddof, first_row)
    _fields_of([it[middle:] for it in stats], ddof, first_row + middle)
    raise cause
