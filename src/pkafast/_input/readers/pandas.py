"""pandas columns and frames. Whatever pandas calls missing is skipped."""

from __future__ import annotations

import itertools
import sys
from typing import Any

import numpy as np

from ... import _core
from ..batch import OPAQUE, ArrayBatch, Batch, DecodedColumn
from ..heading import names_of
from ..joined import side_by_side
from ..objects import numeric
from ..piece import Array, Piece
from ..views import as_table
from .arrow import from_arrow, from_columns
from .lists import from_range


def from_frame(frame: Any) -> Batch:
    """Return a table of numbers."""
    # The blocks are private, but hold many columns each and tell much sooner than `dtypes` does.
    blocks = getattr(getattr(frame, "_mgr", None), "blocks", None)
    if blocks is None:
        return _column_by_column(frame)
    if len(blocks) == 1 and _is_plain(blocks[0].dtype):
        values = frame.values
        table: Batch = ArrayBatch(values, omit_nan=values.dtype.kind in "fc")
        table.names = names_of(frame.columns)
        return table
    parts = tuple([_native_part(block.values) for block in blocks])
    if any(part is None for part in parts):
        return _column_by_column(frame)
    places = list(itertools.chain(*[block.mgr_locs.as_array.tolist() for block in blocks]))
    return from_columns(_core.side_by_side(parts, len(frame), places), frame.columns.tolist())


def _column_by_column(frame: Any) -> Batch:
    """Return a table of which some columns need pandas to decode them."""
    tables: list[Batch] = []
    columns = [(_native_part(_array_of(column)), column) for _, column in frame.items()]
    for is_native, run in itertools.groupby(columns, lambda it: it[0] is not None):
        parts, series = zip(*run, strict=True)
        if is_native:
            native = _core.side_by_side(parts, len(frame), None)
            tables.append(from_columns(native, [column.name for column in series]))
        else:
            tables += [as_table(numeric(from_column(column))) for column in series]
    return side_by_side(tables or [ArrayBatch(np.empty((len(frame), 0)))], frame.columns)


def _is_plain(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biufc"


def _array_of(column: Any) -> Any:
    return column.values if _is_plain(column.dtype) else getattr(column, "array", column)


def _values_and_mask(array: Any) -> tuple[Array, Array | None] | None:
    if type(array) is np.ndarray:
        return (array, None) if _is_plain(array.dtype) else None
    # A nullable array offers no public view of its values and its mask.
    values, mask = getattr(array, "_data", None), getattr(array, "_mask", None)
    return (values, mask) if type(values) is type(mask) is np.ndarray else None


def _native_part(array: Any) -> object:
    """Return what `_core.side_by_side` takes, or None."""
    if isinstance(array.dtype, sys.modules["pandas"].ArrowDtype):
        return _core.import_arrow(array.__arrow_array__())
    pair = _values_and_mask(array)
    return pair if pair and pair[0].dtype.kind != "c" and pair[0].dtype.isnative else None


def from_column(data: Any) -> Batch:
    """Return a batch for a Series, an Index or an extension array."""
    column, dtype = _values(data), data.dtype
    if isinstance(data, sys.modules["pandas"].Series):
        column.index_of = lambda axis: None if axis else data.index
    if column.dtype.kind not in "biufc":
        name = getattr(data, "name", None)
        column.name = "" if name is None else str(name)
        column.type_name = column.type_name or str(dtype)
        if hasattr(dtype, "categories"):
            column.type_name += f" of {dtype.categories.dtype}"
    return column


def _values(data: Any) -> Batch:
    pandas, dtype = sys.modules["pandas"], data.dtype
    if isinstance(data, pandas.RangeIndex):
        return from_range(range(data.start, data.stop, data.step))
    if isinstance(data, pandas.MultiIndex):
        return from_frame(data.to_frame(index=False))
    array = _array_of(data)
    if pair := _values_and_mask(array):
        values, mask = pair
        omit_nan = mask is None and values.dtype.kind in "fc"
        return ArrayBatch(values, mask if mask is not None and mask.any() else None, omit_nan)
    if isinstance(dtype, pandas.ArrowDtype):
        return from_arrow(array.__arrow_array__())

    # Categorical and sparse columns hold values of another dtype.
    inner = dtype.categories.dtype if isinstance(dtype, pandas.CategoricalDtype) else dtype
    inner = inner.subtype if isinstance(inner, pandas.SparseDtype) else inner
    is_text = inner.kind in "OU" and inner.type in (str, np.object_)
    inner = getattr(inner, "numpy_dtype", inner)
    inner = np.dtype(object) if is_text else inner if _is_plain(inner) else OPAQUE

    def decode(start: int, stop: int) -> Piece:
        part = array[start:stop]
        missing = np.asarray(pandas.isna(part))
        if not missing.any():
            return Piece(np.asarray(part, inner))
        values = np.zeros(len(part), inner)
        values[~missing] = np.asarray(part[~missing], inner)
        return Piece(values, hidden=missing)

    return DecodedColumn(len(array), inner, decode)
