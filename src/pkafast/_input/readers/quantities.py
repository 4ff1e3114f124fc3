"""Containers that hold a unit or a mask beside their array: pint's and astropy's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..batch import Batch, ColumnSource
from ..caption import Caption
from ..joined import side_by_side, take_units
from ..labels.tables import KeyColumns
from ..views import as_table


def from_pint(quantity: Any, read: Callable[[Any], Batch]) -> Batch:
    """Return a view of a quantity's magnitude."""
    return read(quantity.magnitude).captioned(unit=quantity.units)


def from_nddata(data: Any, read: Callable[[Any], Batch]) -> Batch:
    """Return a view of an image or a cube."""
    values = data.data
    if data.mask is not None:
        values = np.ma.array(values, mask=np.broadcast_to(data.mask, values.shape), copy=False)
    return read(values).captioned(unit=data.unit)


def from_astropy_table(table: Any, read: Callable[[Any], Batch]) -> Batch:
    """Return a table, whose unit lists those of its columns if they differ."""
    columns = [read(table[name]) for name in table.colnames]

    def is_numbers(column: Batch) -> bool:
        return len(column.shape) == 1 and column.dtype.kind in "biufc"

    def as_numbers(places: Sequence[int]) -> Batch:
        names, chosen = [table.colnames[at] for at in places], [columns[at] for at in places]
        for name, column in zip(names, chosen, strict=True):
            if not is_numbers(column):
                held = "an array in each row" if column.shape[1:] else column.dtype
                raise TypeError(f"column {name!r} must hold numbers, not {held}")
        batch = side_by_side([*map(as_table, chosen)] or [read(np.empty((0, 0)))], names)
        take_units(batch, chosen, 1)
        return batch

    caption = Caption(names=tuple(table.colnames), type_name="a table")
    return KeyColumns(
        (len(table), len(columns)), ColumnSource(columns.__getitem__, as_numbers), caption
    )
