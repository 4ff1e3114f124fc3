"""Rows of a count, a mean and a variance, on their way into groups."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._input.batch import Batch
from .._input.headings import heading_of_rows
from .._input.piece import Array, Shape, whole
from .._input.precision import rounded, two_doubles, would_round
from .._input.sources import all_missing
from .._openers.facts import whole_reals
from .._openers.labelled_rows import LabelledRows, in_parts, naming_a_bad_row, open_labels_of_rows
from .._openers.priors import require_squared_unit

if TYPE_CHECKING:
    from .grouped import Grouped

_CELLS_AT_ONCE = 1 << 14
# The field of a state that holds what rounding the mean to a double drops.
_REST_OF_MEAN = 5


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
    refuses_nan = groups._nan_policy == "raise"
    for part in in_parts(labels, lambda: step, refuses_nan):
        read = functools.partial(_states_of, [*columns.values()], shape, ddof, part)
        states = naming_a_bad_row(read, part.rows)
        _core.merge_rows_of_states(groups, part.labels, states, shape, heading, part.rows.start)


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


def _states_of(
    columns: Sequence[Batch], shape: Shape, ddof: float, part: LabelledRows, rows: slice
) -> Array:
    """Return the doubles of some of a part's rows, by the rules of `Moments.from_stats`."""
    are_skipped = part.are_unlabelled[rows.start - part.rows.start : rows.stop - part.rows.start]
    stats = [_read(column, rows, shape, are_skipped) for column in columns]
    count, mean, var, *weight = (_as_masked(*it) for it in stats)
    _, fields = _core.moments_from_stats(count, mean, var, ddof, weight[0] if weight else None)
    means, _ = stats[1]
    # SQL's decimal means have more digits than a double, and a state has room for them.
    if would_round(means):
        fields[_REST_OF_MEAN] = np.where(count > 0, two_doubles(means)[1], 0)
    return np.ascontiguousarray(np.moveaxis(fields, 0, 1))


def _read(
    column: Batch, rows: slice, shape: Shape, are_skipped: Array
) -> tuple[Array, Array | None]:
    """Return some rows in full, with zeros in those that are skipped, and which are null."""
    region = (rows, *whole(column.shape[1:])) if column.shape else ()
    values, _, hidden, *_ = column.gather(region)

    def in_full(part: Array) -> Array:
        stretched = part.reshape(part.shape + (1,) * (1 + len(shape) - part.ndim))
        full = np.broadcast_to(stretched, (len(are_skipped), *shape)).copy()
        full[are_skipped] = 0
        return full

    return in_full(values), None if hidden is None else in_full(hidden)


def _as_masked(values: Array, hidden: Array | None) -> Array:
    return rounded(values) if hidden is None else np.ma.array(rounded(values), mask=hidden)
