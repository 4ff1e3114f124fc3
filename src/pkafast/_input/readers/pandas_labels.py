"""pandas' categories, times, periods, intervals and levels, as the integers that it stores."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ..batch import ArrayBatch, Batch, Coding
from ..labels.objects import bins_unit
from ..labels.tables import KeyColumns


def coding_of(array: Any) -> Coding | None:
    """Return how an extension array's values are coded, if they are."""
    pandas, dtype = sys.modules["pandas"], array.dtype
    if isinstance(dtype, pandas.CategoricalDtype):
        return Coding(ArrayBatch(array.codes), -1, dtype.categories.take)
    if isinstance(dtype, pandas.PeriodDtype):
        return _of_times(array, lambda ticks: type(array)(ticks, dtype=dtype).start_time)
    if isinstance(array, pandas.arrays.DatetimeArray | pandas.arrays.TimedeltaArray):
        # The integers of a zoned array count in UTC.
        return _of_times(array, lambda ticks: ticks.view(f"{dtype.kind}8[{array.unit}]"))
    return None


def _of_times(array: Any, look_up: Callable[[Any], Any]) -> Coding:
    return Coding(ArrayBatch(array.asi8), np.iinfo(np.int64).min, look_up)


def from_intervals(array: Any, read: Callable[[Any], Batch]) -> Batch:
    """Return the two ends as keys."""
    ends = KeyColumns(len(array), None, 2, lambda end: read(array.right if end else array.left))
    ends.unit = bins_unit(array.closed)
    return ends


def from_multi_index(index: Any) -> Batch:
    """Return the levels as keys."""

    def level(place: int) -> Batch:
        column = ArrayBatch(index.codes[place])
        column.coding = Coding(ArrayBatch(index.codes[place]), -1, index.levels[place].take)
        return column

    names = None if None in index.names else tuple(map(str, index.names))
    levels = KeyColumns(len(index), names, index.nlevels, level)
    levels.type_name = "the tuples of a MultiIndex"
    return levels
