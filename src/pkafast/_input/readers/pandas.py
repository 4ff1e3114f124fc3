"""pandas columns and frames. Whatever pandas calls missing is skipped."""

from __future__ import annotations

import itertools
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ... import _core
from ..batch import OPAQUE, ArrayBatch, Batch, ColumnSource, DecodedColumn
from ..caption import frame_caption, indexed_caption
from ..joined import side_by_side
from ..names import names_of
from ..objects import numeric
from ..piece import Array, Piece, make_tuple
from ..views import as_table
from .arrow import from_arrow, from_columns
from .lists import RangeBatch
from .pandas_labels import coding_of, from_intervals, from_multi_index

_PLAIN_KINDS = "biufc"


def from_frame(frame: Any) -> Batch:
    """Return a table, whose columns may hold anything."""
    # The blocks are private, but hold many columns each and tell much sooner than `dtypes` does.
    blocks = getattr(getattr(frame, "_mgr", None), "blocks", None)
    names = names_of(frame.columns)
    values: Any = blocks[0].values if blocks and len(blocks) == 1 else None
    kind = values.dtype.kind if type(values) is np.ndarray else "O"
    if kind in _PLAIN_KINDS:
        table: Batch = ArrayBatch(values.T, None, kind in "fc")
    else:
        table = from_columns(_native_columns(frame, blocks), names)

    def as_numbers(places: Sequence[int]) -> Batch:
        assert names is not None
        chosen = _native_columns(frame, blocks).select(places)
        numbers = from_columns(chosen, [names[place] for place in places])
        if numbers.dtype == OPAQUE:
            numbers = _column_by_column([frame.iloc[:, place] for place in places], len(frame))
        return numbers.captioned(
            frame_axis=lambda axis: frame.columns[list(places)] if axis else frame.index
        )

    table.makeup = make_tuple(
        ColumnSource, (lambda place: from_series(frame.iloc[:, place]), as_numbers)
    )
    table.caption = frame_caption(names, lambda axis: frame.axes[axis], table.caption.type_name)
    return table


def _native_columns(frame: Any, blocks: Any) -> _core.Columns:
    """Return the columns, with those that only pandas can decode marked as unreadable."""
    if blocks is None:
        return _core.side_by_side((frame.shape[1],), len(frame), None)
    places = [block.mgr_locs.as_array.tolist() for block in blocks]
    parts = [_native_part(block.values) for block in blocks]
    marked = [len(own) if part is None else part for part, own in zip(parts, places, strict=True)]
    return _core.side_by_side(tuple(marked), len(frame), list(itertools.chain(*places)))


def _column_by_column(series: list[Any], rows: int) -> Batch:
    """Return a table of numbers, of which some columns need pandas to decode them."""
    tables: list[Batch] = []
    columns = [(_native_part(_array_of(column)), column) for column in series]
    for is_native, run in itertools.groupby(columns, lambda column: column[0] is not None):
        parts, members = zip(*run, strict=True)
        if is_native:
            native = _core.side_by_side(parts, rows, None)
            tables.append(numeric(from_columns(native, [column.name for column in members])))
        else:
            tables += [as_table(numeric(from_column(column))) for column in members]
    return side_by_side(tables, [column.name for column in series])


def _is_plain(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in _PLAIN_KINDS


def _array_of(column: Any) -> Any:
    values = getattr(column, "_values", None)
    is_plain = type(values) is np.ndarray and _is_plain(values.dtype)
    return values if is_plain else getattr(column, "array", column)


def _values_and_mask(array: Any) -> tuple[Array, Array | None] | None:
    if type(array) is np.ndarray:
        return (array, None) if _is_plain(array.dtype) else None
    # A nullable array offers no public view of its values and its mask.
    mask = getattr(array, "_mask", None)
    values = None if mask is None else getattr(array, "_data", None)
    return (values, mask) if type(values) is type(mask) is np.ndarray else None


def _native_part(array: Any) -> object:
    """Return what `_core.side_by_side` takes, or None."""
    if isinstance(array.dtype, sys.modules["pandas"].ArrowDtype):
        return _core.import_arrow(array.__arrow_array__())
    pair = _values_and_mask(array)
    return pair if pair and pair[0].dtype.kind != "c" and pair[0].dtype.isnative else None


def from_series(series: Any) -> Batch:
    """Return a column whose rows have the labels of its index."""

    def index_of(axis: int) -> Any:
        return None if axis else series.index

    # The public ways to a column's ndarray take several times as long.
    values: Any = getattr(series, "_values", None)
    kind = values.dtype.kind if type(values) is np.ndarray else "O"
    if kind in _PLAIN_KINDS:
        column: Batch = ArrayBatch(values, None, kind in "fc")
        column.caption = indexed_caption(index_of)
        return column
    return _with_caption(_of_array(series.array), series, index_of)


def from_column(data: Any) -> Batch:
    """Return a batch for a Series, an Index or an extension array."""
    pandas = sys.modules["pandas"]
    if isinstance(data, pandas.Series):
        return from_series(data)
    if isinstance(data, pandas.MultiIndex):
        return from_multi_index(data)
    if isinstance(data, pandas.RangeIndex):
        return RangeBatch(range(data.start, data.stop, data.step))
    return _with_caption(_of_array(_array_of(data)), data, None)


def _with_caption(column: Batch, data: Any, index_of: Callable[[int], Any] | None) -> Batch:
    if column.dtype.kind in _PLAIN_KINDS:
        return column.captioned(indexed_caption(index_of))
    name, dtype = getattr(data, "name", None), data.dtype
    type_name = column.caption.type_name or str(dtype)
    if hasattr(dtype, "categories"):
        type_name += f" of {dtype.categories.dtype}"
    name = "" if name is None else str(name)
    return column.captioned(index_of=index_of, name=name, type_name=type_name)


def _of_array(array: Any) -> Batch:
    if pair := _values_and_mask(array):
        values, mask = pair
        omit_nan = mask is None and values.dtype.kind in "fc"
        return ArrayBatch(values, mask if mask is not None and mask.any() else None, omit_nan)
    pandas, dtype = sys.modules["pandas"], array.dtype
    if isinstance(array, pandas.arrays.ArrowExtensionArray):
        return from_arrow(array.__arrow_array__())
    if isinstance(dtype, pandas.IntervalDtype):
        return from_intervals(array, from_column)
    column = _decoded(array)
    column.makeup = coding_of(array)
    return column


def _decoded(array: Any) -> Batch:
    pandas, dtype = sys.modules["pandas"], array.dtype
    # Categorical and sparse columns hold values of another dtype.
    inner = dtype.categories.dtype if isinstance(dtype, pandas.CategoricalDtype) else dtype
    inner = inner.subtype if isinstance(inner, pandas.SparseDtype) else inner
    is_boxed = inner.kind in "OU" and inner.type in (str, np.object_)
    inner = getattr(inner, "numpy_dtype", inner)
    inner = np.dtype(object) if is_boxed else inner if _is_plain(inner) else OPAQUE

    def decode(start: int, stop: int) -> Piece:
        part = array[start:stop]
        if is_boxed:
            # Text, which is never missing, is told far sooner than pandas can tell what is.
            items = np.asarray(part, object)
            missing = ~_core.find_text(items)
            missing[missing] = pandas.isna(items[missing])
            return Piece(items, hidden=missing)
        missing = np.asarray(pandas.isna(part))
        if not missing.any():
            return Piece(np.asarray(part, inner))
        values = np.zeros(len(part), inner)
        values[~missing] = np.asarray(part[~missing], inner)
        return Piece(values, hidden=missing)

    return DecodedColumn(len(array), inner, decode)
