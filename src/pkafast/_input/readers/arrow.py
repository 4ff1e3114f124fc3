"""Arrow columns, tables and streams, through the C data interface."""

from __future__ import annotations

import copy
import functools
import importlib
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ... import _core
from ..batch import NOT_A_TIME, OPAQUE, ArrayBatch, Batch, Coding, ColumnSource
from ..caption import Caption
from ..objects import numeric
from ..piece import Array, Cuts, Piece, Region
from ..views import MappedBatch, UnflattenedBatch

# A stream's batches are taken together until they have this many values.
_PART_VALUES = 1 << 17
_MOST_CHUNKS = 2500


class ColumnsBatch(Batch):
    """A column or a table that the extension module cuts and reads."""

    def __init__(self, columns: _core.Columns) -> None:
        self.columns = columns
        rows, self.names, self.dtype, self.may_be_missing, self.odd_column = columns.survey()
        self.shape = (rows,) if self.names is None else (rows, len(self.names))

    def in_wide_pieces(self) -> Batch:
        view = copy.copy(self)
        view.cuts = [self.columns.cuts(True)]
        return view

    def unrounded(self) -> Batch | None:
        if (found := self.columns.unrounded()) is None:
            return None
        integers, places = ColumnsBatch(found[0]), found[1]
        from decimal import Decimal  # here, to keep `import pkafast` light

        def number(whole: int | None) -> object:
            is_plain = whole is None or (not places and whole.bit_length() < 64)
            return whole if is_plain else Decimal(f"{whole}e{-places}")

        def as_numbers(piece: Piece) -> Piece:
            return piece._replace(values=np.fromiter(map(number, piece.values.tolist()), object))

        return MappedBatch(integers, as_numbers, object)

    @functools.cached_property
    def cuts(self) -> list[Cuts]:
        return [self.columns.cuts(False)[: len(self.shape)]]

    def read(self, region: Region) -> Piece:
        rows, columns = region if len(region) == 2 else (region[0], slice(0, 1))
        values, hidden, bitmap, omit_nan = self.columns.read(
            rows.start, rows.stop, columns.start, columns.stop
        )
        return Piece(values, None, hidden, None, bitmap, omit_nan)


def _type_name(code: str, extension: str, row_shape: tuple[int, ...]) -> str:
    if extension == "arrow.uuid":
        return "UUIDs"
    if extension and extension != "arrow.fixed_shape_tensor":
        return f"the extension type {extension!r}: convert it to a plain type"
    if code in ("u", "U", "vu"):
        return "text"
    if code in ("z", "Z", "vz") or code.startswith("w:"):
        return "bytes"
    if code.startswith("t"):
        return "dates or times"
    if code in ("+l", "+L", "+vl", "+vL"):
        return "lists of any length: cast them to a fixed size"
    if row_shape:
        return "an array in each row: pass that column alone"
    return f"Arrow format {code!r}"


def from_columns(columns: _core.Columns, names: Any = None) -> Batch:
    """Return a column or a table, of any types. `names` replaces a table's own."""
    batch = ColumnsBatch(columns)
    if batch.names is not None:
        return _as_table(batch, batch.names if names is None else tuple(map(str, names)))
    if batch.odd_column is None:
        return batch
    name, readable, code, extension, metadata, row_shape = columns.describe(0)
    batch.caption = Caption(name=name, type_name=_type_name(code, extension, row_shape))
    if readable and row_shape and batch.dtype.kind != "O" and not code.startswith("t"):
        return _with_more_axes(batch, row_shape, metadata)
    if readable and not row_shape and code.startswith("t"):
        are_ticks = code not in ("t", "tdm")  # periods, and dates that count milliseconds
        batch.makeup = Coding(
            ColumnsBatch(columns),
            NOT_A_TIME,
            lambda ticks: _times(ticks, code, metadata),
            are_ticks,
        )
    elif columns.holds_plain_text():
        batch.makeup = columns
    if not readable or row_shape or isinstance(batch.makeup, Coding):
        batch.dtype = OPAQUE
    return batch


def _as_table(batch: ColumnsBatch, names: tuple[str, ...]) -> Batch:
    columns = batch.columns

    def as_numbers(places: Sequence[int]) -> Batch:
        chosen = ColumnsBatch(columns.select(places))
        own = tuple([names[place] for place in places])
        if chosen.odd_column is not None:
            _, _, code, extension, _, row_shape = chosen.columns.describe(chosen.odd_column)
            name, held = own[chosen.odd_column], _type_name(code, extension, row_shape)
            raise TypeError(f"column {name!r} must hold numbers, not {held}")
        return chosen.captioned(Caption(names=own))

    batch.makeup = ColumnSource(lambda place: from_columns(columns.column(place)), as_numbers)
    batch.caption = Caption(None, names)
    if batch.odd_column is not None:
        batch.dtype, batch.caption = OPAQUE, Caption(names=names, type_name="a table")
    return batch


def _times(counts: Array, code: str, period_metadata: str) -> Any:
    """Return the dates, times or durations that Arrow stores as integers."""
    if code == "t":
        import json

        pandas = importlib.import_module("pandas")
        return pandas.PeriodIndex.from_ordinals(counts, freq=json.loads(period_metadata)["freq"])
    unit = {"D": "D", "s": "s", "m": "ms", "u": "us", "n": "ns"}[code[2]]
    times = counts.astype(f"{'M' if code[1] in 'ds' else 'm'}8[{unit}]")
    return times.astype("M8[D]") if code[1] == "d" else times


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
    return row.captioned(index_of=lambda axis: rows.caption.names)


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
