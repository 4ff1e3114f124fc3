"""pandas columns and frames. Whatever pandas calls missing is skipped."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from .arrow import from_arrow
from .batch import ArrayBatch, Batch
from .columns import OPAQUE, DecodedColumn, TableBatch
from .lists import from_range
from .piece import COPY_LIMIT, Piece


def pandas_piece(data: Any) -> Piece | None:
    """Return numbers of one dtype as a view, or a small frame of them as a copy."""
    if data.ndim == 2:
        # The blocks tell much sooner than `dtypes` does, and whether `values` will be a view.
        blocks = getattr(getattr(data, "_mgr", None), "blocks", ())
        dtypes = {block.dtype for block in blocks}
        if len(dtypes) != 1 or (len(blocks) > 1 and data.size > 8 * COPY_LIMIT):
            return None
    dtype = dtypes.pop() if data.ndim == 2 else data.dtype
    if _is_plain(dtype):
        return Piece(data.values, omit_nan=dtype.kind in "fc")
    if data.ndim == 1 and hasattr(dtype, "numpy_dtype"):
        # A nullable array offers no public view of its values and its mask.
        array = getattr(data, "array", data)
        values, mask = getattr(array, "_data", None), getattr(array, "_mask", None)
        if type(values) is type(mask) is np.ndarray:
            return Piece(values, hidden=mask if mask.any() else None)
    return None


def from_pandas(data: Any) -> Batch:
    """Return a batch for a DataFrame, a Series, an Index or an extension array."""
    if data.ndim == 1:
        return _column(data)
    if piece := pandas_piece(data):
        table = ArrayBatch(piece.values, omit_nan=piece.omit_nan)
        table.names = tuple(map(str, data.columns))
        return table
    return TableBatch([_column(column) for _, column in data.items()], data.columns, len(data))


def _is_plain(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biufc"


def _column(data: Any) -> Batch:
    column = _values(data)
    name = getattr(data, "name", None)
    column.name, column.type_name = "" if name is None else str(name), str(data.dtype)
    if hasattr(data.dtype, "categories"):
        column.type_name += f" of {data.dtype.categories.dtype}"
    return column


def _values(data: Any) -> Batch:
    pandas, dtype = sys.modules["pandas"], data.dtype
    if isinstance(data, pandas.RangeIndex):
        return from_range(range(data.start, data.stop, data.step))
    if piece := pandas_piece(data):
        return ArrayBatch(piece.values, piece.hidden, piece.omit_nan)
    array = getattr(data, "array", data)
    if isinstance(dtype, pandas.ArrowDtype):
        return from_arrow(array.__arrow_array__())

    # Categorical and sparse columns hold values of another dtype.
    inner = dtype.categories.dtype if isinstance(dtype, pandas.CategoricalDtype) else dtype
    inner = getattr(
        inner, "numpy_dtype", inner.subtype if isinstance(inner, pandas.SparseDtype) else inner
    )
    if not _is_plain(inner):
        inner = (
            np.dtype(object) if inner.kind in "OU" and inner.type in (str, np.object_) else OPAQUE
        )

    def decode(start: int, stop: int) -> Piece:
        part = array[start:stop]
        missing = np.asarray(pandas.isna(part))
        if not missing.any():
            return Piece(np.asarray(part, inner))
        if hasattr(dtype, "numpy_dtype") and _is_plain(inner):
            return Piece(part.to_numpy(inner, na_value=inner.type(0)), hidden=missing)
        values = np.zeros(len(part), inner)
        values[~missing] = np.asarray(part[~missing], inner)
        return Piece(values, hidden=missing)

    return DecodedColumn(len(array), inner, decode)
