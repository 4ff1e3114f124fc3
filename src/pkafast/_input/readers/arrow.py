"""Arrow columns, tables and streams, Polars' included, through the C data interface."""

from __future__ import annotations

import functools
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from ... import _core
from ..batch import OPAQUE, ArrayBatch, Batch
from ..objects import numeric
from ..piece import COPY_LIMIT, Cuts, Piece, Region
from ..views import UnflattenedBatch

# A stream's batches are taken together until they have this many values.
_PART_VALUES = 1 << 17
_MOST_CHUNKS = 2500


class ColumnsBatch(Batch):
    """A column or a table that the extension module cuts and reads."""

    def __init__(self, columns: _core.Columns) -> None:
        self.columns = columns
        rows, self.names, self.dtype, self.may_be_missing, self.odd_column = columns.survey()
        self.shape = (rows,) if self.names is None else (rows, len(self.names))

    @functools.cached_property
    def cuts(self) -> list[Cuts]:
        return [self.columns.cuts()[: len(self.shape)]]

    def read(self, region: Region) -> Piece:
        rows, columns = region if len(region) == 2 else (region[0], slice(0, 1))
        values, hidden, bitmap, omit_nan = self.columns.read(
            rows.start, rows.stop, columns.start, columns.stop
        )
        return Piece(values, None, hidden, None, bitmap, omit_nan)


def _type_name(code: str, extension: str, row_shape: tuple[int, ...]) -> str:
    if extension and extension != "arrow.fixed_shape_tensor":
        return f"the extension type {extension!r}: convert it to a plain type"
    if code in ("u", "U", "vu"):
        return "text"
    if code.startswith("t"):
        return "dates or times"
    if code in ("+l", "+L", "+vl", "+vL"):
        return "lists of any length: cast them to a fixed size"
    if row_shape:
        return "an array in each row: pass that column alone"
    return f"Arrow format {code!r}"


def from_columns(columns: _core.Columns, names: Any = None) -> Batch:
    """Return a column of any type, or a table of numbers. `names` replaces a table's own."""
    batch = ColumnsBatch(columns)
    if names is not None:
        batch.names = tuple(map(str, names))
    if batch.odd_column is None:
        return batch
    name, readable, code, extension, metadata, row_shape = columns.describe(batch.odd_column)
    type_name = _type_name(code, extension, row_shape)
    if batch.names is not None:
        name = batch.names[batch.odd_column]
        raise TypeError(f"column {name!r} must hold numbers, not {type_name}")
    batch.name, batch.type_name = name, type_name
    if not readable or code.startswith("t") or (row_shape and batch.dtype.kind == "O"):
        batch.dtype = OPAQUE
    elif row_shape:
        return _with_more_axes(batch, row_shape, metadata)
    return batch


def _with_more_axes(flat: Batch, row_shape: tuple[int, ...], tensor_metadata: str) -> Batch:
    import json  # here, to keep `import pkafast` light

    rows, tensor = flat.shape[0], json.loads(tensor_metadata or "{}")
    flat.shape = (rows * int(np.prod(row_shape)),)
    row_shape = tuple(tensor.get("shape", row_shape))
    order = tuple(tensor.get("permutation") or range(len(row_shape)))
    return UnflattenedBatch(flat, rows, row_shape, order)


def from_arrow(data: Any) -> Batch:
    """Return a view of data that is in memory."""
    return from_columns(_core.import_arrow(data))


def from_chunks(data: Any) -> Batch | Iterator[Batch]:
    """Return a view of PyArrow's chunks, or parts if they are many: each takes 1 KB to export."""
    first = data.column(0) if getattr(data, "num_columns", 0) else data
    chunks = getattr(first, "num_chunks", 1)
    is_many = chunks > 1 and chunks * getattr(data, "num_columns", 1) > _MOST_CHUNKS
    return _parts(data) if is_many else from_arrow(data)


def from_arrow_scalar(scalar: Any) -> Batch:
    """Return a batch with no axes, or with those of a struct or a fixed-size list."""
    rows = numeric(from_arrow(sys.modules["pyarrow"].repeat(scalar, 1)))
    values, _, hidden, *_ = rows.gather()
    row = ArrayBatch(values[0, ...], None if hidden is None else hidden[0, ...])
    row.index_of = lambda axis: rows.names
    return row


def from_any_exporter(data: Any) -> Batch | Iterator[Batch]:
    """Return a view of an array, or the parts of a stream."""
    if hasattr(type(data), "__arrow_c_array__"):
        return from_columns(_declared(_core.import_arrow(data), data))
    return _parts(data)


def _parts(data: Any) -> Iterator[Batch]:
    stream = _core.ArrowStream(data.__arrow_c_stream__())
    while not stream.has_ended():
        yield from_columns(_declared(stream.take(_PART_VALUES), data))


def _declared(columns: _core.Columns, owner: Any) -> _core.Columns:
    """Leave out a pandas index, which the wrapper of a frame exports after the columns it shows."""
    shown, names = getattr(owner, "columns", None), columns.survey()[1]
    if names is None or shown is None or not hasattr(shown, "__len__") or len(shown) >= len(names):
        return columns
    is_start = tuple(map(str, shown)) == names[: len(shown)]
    return columns.select(range(len(shown))) if is_start else columns


def from_polars_frame(frame: Any) -> Batch:
    """Return a view of a frame, which is left as it is."""
    # Exporting a whole frame copies each column that has several chunks into one.
    rows, columns = frame.shape
    if rows * columns <= _PART_VALUES or (rows < COPY_LIMIT and frame.n_chunks() == 1):
        return from_arrow(frame.clone())
    parts = tuple(map(_core.import_arrow, frame.get_columns()))
    return from_columns(_core.side_by_side(parts, rows, None), frame.columns)
