"""pandas' categories, times, periods, intervals and levels, as the integers that it stores."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ..batch import NOT_A_TIME, ArrayBatch, Batch, Coding, ColumnSource
from ..caption import Caption
from ..labels.objects import bins_unit, is_missing, is_nan
from ..labels.tables import KeyColumns
from ..piece import Array, Piece
from ..views import MappedBatch


def coding_of(array: Any) -> Coding | None:
    """Return how an extension array's values are coded, if they are."""
    pandas, dtype = sys.modules["pandas"], array.dtype
    if isinstance(dtype, pandas.CategoricalDtype):
        return _of_levels(array.codes, dtype.categories)
    if isinstance(dtype, pandas.PeriodDtype):
        return _of_times(array, lambda ticks: type(array)(ticks, dtype=dtype).start_time)
    if isinstance(array, pandas.arrays.DatetimeArray | pandas.arrays.TimedeltaArray):
        # The integers of a zoned array count in UTC.
        times = _of_times(array, lambda ticks: ticks.view(f"{dtype.kind}8[{array.unit}]"))
        return times._replace(are_ticks=True)
    return None


def _of_levels(codes: Array, levels: Any) -> Coding:
    """A missing key may have the code -1, or a level of its own."""
    # pandas remembers both answers, so that most levels are never looked at.
    has_tuples = levels.inferred_type == "mixed"
    if not (has_tuples or levels.hasnans or levels.dtype.kind == "f"):
        return Coding(ArrayBatch(codes), -1, levels.take)

    def are_missing(entries: Any) -> Array:
        if entries.dtype.kind == "f":
            return np.isnan(entries.to_numpy(float, na_value=np.nan))  # type: ignore[no-any-return]
        if has_tuples:
            return np.array([is_missing(entry) or is_nan(entry) for entry in entries], bool)
        return np.asarray(entries.isna())

    def hide(piece: Piece) -> Piece:
        used = piece.values
        gaps = (
            are_missing(levels.take(used)) if len(used) < len(levels) else are_missing(levels)[used]
        )
        return Piece(np.where(gaps, -1, used))

    whole = ArrayBatch(codes)
    return Coding(MappedBatch(whole, hide, codes.dtype) if len(levels) else whole, -1, levels.take)


def _of_times(array: Any, look_up: Callable[[Any], Any]) -> Coding:
    return Coding(ArrayBatch(array.asi8), NOT_A_TIME, look_up)


def from_intervals(array: Any, read: Callable[[Any], Batch]) -> Batch:
    """Return the two ends as keys."""
    ends = ColumnSource(lambda end: read(array.right if end else array.left))
    return KeyColumns((len(array), 2), ends, Caption(unit=bins_unit(array.closed)))


def from_multi_index(index: Any) -> Batch:
    """Return the levels as keys."""

    def level(place: int) -> Batch:
        column = ArrayBatch(index.codes[place])
        column.makeup = _of_levels(index.codes[place], index.levels[place])
        return column

    names = None if None in index.names else tuple(map(str, index.names))
    caption = Caption(names=names, type_name="the tuples of a MultiIndex")
    return KeyColumns((len(index), index.nlevels), ColumnSource(level), caption)
