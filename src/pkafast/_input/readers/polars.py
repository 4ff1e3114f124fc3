"""Polars' columns and frames: through Arrow, but for what exporting would copy."""

from __future__ import annotations

import functools
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from ... import _core
from ..batch import OPAQUE, ArrayBatch, Batch, Coding, ColumnSource, DecodedColumn
from ..caption import Caption
from ..labels.tables import KeyColumns
from ..objects import numeric
from ..piece import COPY_LIMIT, Array, Piece
from .arrays import from_ndarray
from .arrow import from_arrow, from_columns
from .versions import is_before


def _has_categories(dtypes: Sequence[Any]) -> bool:
    polars = sys.modules["polars"]
    return not {polars.Categorical, polars.Enum}.isdisjoint(map(type, dtypes))


def _has_objects(dtypes: Sequence[Any]) -> bool:
    """Their export is their addresses, as bytes."""
    return sys.modules["polars"].Object in map(type, dtypes)


def _must_not_export(dtypes: Sequence[Any]) -> bool:
    return _has_categories(dtypes) or _has_objects(dtypes) or _fails_to_export(dtypes)


def _fails_to_export(dtypes: Sequence[Any]) -> bool:
    return is_before("polars", "1.33.1") and any(dtype.is_temporal() for dtype in dtypes)


@functools.cache
def _numpy_types() -> frozenset[type]:
    names = "Float32 Float64 Int8 Int16 Int32 Int64 UInt8 UInt16 UInt32 UInt64"
    return frozenset(getattr(sys.modules["polars"], name) for name in names.split())


def plain_view(series: Any) -> Array | None:
    """Return a column as an ndarray if it lies in memory like one. That is quicker than Arrow."""
    is_plain = type(series.dtype) in _numpy_types() and not series.null_count()
    return series.to_numpy() if is_plain and series.n_chunks() == 1 else None


def from_series(series: Any) -> Batch:
    """Return a view of a column. Categories stay codes, which an export would renumber."""
    values = plain_view(series)
    if values is not None:
        return ArrayBatch(values)
    polars = sys.modules["polars"]
    if _fails_to_export([series.dtype]):
        times = series.cast(polars.Duration("ns")) if series.dtype == polars.Time else series
        return from_ndarray(times.to_numpy()).captioned(
            name=series.name, type_name=str(series.dtype)
        )
    if _has_objects([series.dtype]):
        return _of_objects(series)
    if not _has_categories([series.dtype]):
        return from_arrow(series)
    # Before 1.32 the categories belonged to a column, and not to its dtype.
    owns_categories = not hasattr(polars, "Categories")
    if owns_categories:
        series = series.cat.to_local()
    codes = series.to_physical()

    def look_up(found: Any) -> Any:
        used = polars.Series(found, dtype=codes.dtype)
        if owns_categories:
            return series.cat.get_categories().gather(used)
        return (used.cat.to if hasattr(used.cat, "to") else used.cast)(series.dtype).cast(str)

    column = from_arrow(codes)
    column.dtype, column.makeup = OPAQUE, Coding(from_arrow(codes), None, look_up)
    return column.captioned(name=series.name, type_name="text")


def _of_objects(series: Any) -> Batch:
    def decode(start: int, stop: int) -> Piece:
        return Piece(np.fromiter(series[start:stop].to_list(), object))

    column = DecodedColumn(len(series), object, decode)
    return column.captioned(name=series.name, type_name="Python objects")


def from_frame(frame: Any) -> Batch:
    """Return a view of a frame, which is left as it is."""
    rows, columns = frame.shape
    dtypes = frame.dtypes
    if _must_not_export(dtypes):
        return _column_by_column(frame)
    # Exporting a whole frame copies each column that has several chunks into one. In early
    # releases it may also abort the process, if the frame was computed from a slice.
    is_small = rows * columns <= 4 * COPY_LIMIT or (rows < COPY_LIMIT and frame.n_chunks() == 1)
    if is_small and not is_before("polars", "1.12"):
        return from_arrow(frame.clone())
    parts = tuple(map(_core.import_arrow, frame.get_columns()))
    return from_columns(_core.side_by_side(parts, rows, None), frame.columns)


def _column_by_column(frame: Any) -> Batch:
    def as_numbers(places: Sequence[int]) -> Batch:
        chosen = [frame.to_series(place) for place in places]
        for series in chosen:
            if _must_not_export([series.dtype]):
                numeric(from_series(series))  # raises the error that names it
        return numeric(from_frame(type(frame)(chosen)))

    table = ColumnSource(lambda place: from_series(frame.to_series(place)), as_numbers)
    return KeyColumns(frame.shape, table, Caption(names=tuple(frame.columns), type_name="a table"))
