"""Arrow columns and tables, Polars' included, read in place through the C data interface."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .batch import ArrayBatch, Batch
from .columns import OPAQUE, ChunkedColumn, DecodedColumn, TableBatch
from .piece import Array, Piece, unpack_bits
from .views import MappedBatch, ZippedBatch

# Arrow's format strings for the types that NumPy shares.
_PLAIN = {"e": "f2", "f": "f4", "g": "f8", "c": "i1", "s": "i2", "i": "i4", "l": "i8"}
_PLAIN |= {"C": "u1", "S": "u2", "I": "u4", "L": "u8"}
_TEXT = ("u", "U", "vu")
Decode = Callable[[int, int], Array]


class _Window(NamedTuple):
    """The rows of a node that are in use: `length` of them from `start`, offsets included."""

    node: _core.ArrowNode
    start: int
    length: int

    @classmethod
    def of(cls, node: _core.ArrowNode) -> _Window:
        length, offset, _, _ = node.header()
        return cls(node, offset, length)

    def child(self, index: int) -> _Window:
        """Return a column of a struct, to which the struct's own offset applies as well."""
        own = _Window.of(self.node.child(index))
        return _Window(own.node, own.start + self.start, self.length)

    def array(self, buffer: int, dtype: Any, per_row: int = 1, extra: int = 0) -> Array:
        """Return a buffer's entries for these rows."""
        count = (self.start + self.length) * per_row + extra
        entries: Array = self.bytes(buffer, count * np.dtype(dtype).itemsize).view(dtype)
        return entries[self.start * per_row :]

    def bytes(self, buffer: int, size: int) -> Array:
        data = self.node.buffer(buffer, size)
        if data is None and size and self.length:
            raise ValueError("the Arrow array lacks a buffer")
        return np.zeros(size, np.uint8) if data is None else data

    def bitmap(self) -> tuple[Array, int] | None:
        """Return the validity bitmap, unless no row is null."""
        if self.node.header()[2] == 0:
            return None
        bits = self.node.buffer(0, (self.start + self.length + 7) // 8)
        return None if bits is None else (bits, self.start)


def _booleans(window: _Window) -> Decode:
    bits = window.bytes(1, (window.start + window.length + 7) // 8)
    return lambda start, stop: unpack_bits(bits, window.start + start, stop - start)


def _decimals(window: _Window, parameters: str) -> Decode:
    _, scale, bits = (*map(int, parameters.split(",")), 128)[:3]
    words = max(1, bits // 64)
    table = window.array(1, np.int32 if bits == 32 else np.int64, words).reshape(-1, words)

    def decode(start: int, stop: int) -> Array:
        # Two's complement, low word first. A word that looks negative borrows from the next.
        rows = table[start:stop]
        total = rows[:, 0].astype(np.longdouble)
        for k in range(1, words):
            total += (rows[:, k] + (rows[:, k - 1] < 0)) * 2.0 ** (64 * k)
        return total / np.longdouble(10) ** scale

    return decode


def _strings(window: _Window, offset_type: Any) -> Decode:
    offsets = window.array(1, offset_type, extra=1)
    text = window.bytes(2, int(offsets[-1])).data

    def decode(start: int, stop: int) -> Array:
        ends = itertools.pairwise(offsets[start : stop + 1].tolist())
        return np.array([str(text[a:b], "utf-8", "surrogateescape") for a, b in ends], object)

    return decode


def _string_views(window: _Window) -> Decode:
    views = window.array(1, np.int32, 4).reshape(-1, 4)
    count = window.node.header()[3] - 3
    sizes = window.bytes(count + 2, 8 * count).view(np.int64).tolist()
    buffers = [window.bytes(2 + i, size).data for i, size in enumerate(sizes)]

    def decode(start: int, stop: int) -> Array:
        rows = views[start:stop]
        if bitmap := window.bitmap():
            rows = rows * unpack_bits(bitmap[0], bitmap[1] + start, stop - start)[:, None]
        # A view is a length, and then either up to 12 bytes, or a prefix, a buffer and an offset.
        inline = rows.tobytes()
        parts = (
            inline[16 * i + 4 : 16 * i + 4 + size]
            if size <= 12
            else buffers[buffer][at : at + size]
            for i, (size, _, buffer, at) in enumerate(rows.tolist())
        )
        return np.array([str(part, "utf-8", "surrogateescape") for part in parts], object)

    return decode


def _looked_up(indices: Batch, dictionary: Batch, latest: dict[Batch, Piece]) -> Batch:
    """Return a dictionary-encoded chunk. Chunks share `latest`, to keep one decoded at a time."""

    def look_up(piece: Piece) -> Piece:
        if dictionary not in latest:
            latest.clear()
            latest[dictionary] = dictionary.gather()
        entries, missing = latest[dictionary], piece.missing()
        if not entries.values.size:
            return Piece(np.zeros(piece.values.shape, dictionary.dtype), hidden=missing)
        # The index of a null may be anything.
        codes = piece.values if missing is None else np.where(missing, 0, piece.values)
        if entries.hidden is not None:
            missing = entries.hidden[codes] if missing is None else entries.hidden[codes] | missing
        return Piece(entries.values[codes], hidden=missing)

    column = MappedBatch(indices, look_up, dictionary.dtype)
    column.may_be_missing = True
    return column


def _chunk(schema: Any, window: _Window, latest: dict[Batch, Piece]) -> Batch:
    code, _, _, dictionary = schema
    if code == "n":
        shape = (window.length,)
        return ArrayBatch(np.broadcast_to(0.0, shape), np.broadcast_to(True, shape))
    if code in _PLAIN:
        plain = ArrayBatch(window.array(1, _PLAIN[code]), bitmap=window.bitmap())
        return (
            _looked_up(plain, _chunk(dictionary, _Window.of(window.node.dictionary()), {}), latest)
            if dictionary
            else plain
        )
    if code == "b":
        decode = _booleans(window)
    elif code.startswith("d:"):
        decode = _decimals(window, code[2:])
    elif code in _TEXT:
        decode = (
            _string_views(window)
            if code == "vu"
            else _strings(window, "i4" if code == "u" else "i8")
        )
    else:
        return ArrayBatch(np.broadcast_to(np.zeros((), OPAQUE), window.length))
    bitmap = window.bitmap()
    return DecodedColumn(
        window.length,
        _dtype(schema),
        lambda start, stop: Piece(
            decode(start, stop), bitmap=bitmap and (bitmap[0], bitmap[1] + start)
        ),
    )


def _dtype(schema: Any) -> np.dtype[Any]:
    code, _, _, dictionary = schema
    if dictionary:
        return _dtype(dictionary)
    if code == "n" or code.startswith("d:"):
        return np.dtype(np.float64)
    return np.dtype(object if code in _TEXT else bool if code == "b" else _PLAIN.get(code, OPAQUE))


def _column(schema: Any, chunks: list[Batch]) -> Batch:
    chunks = chunks or [ArrayBatch(np.zeros(0, _dtype(schema)))]
    column = chunks[0] if len(chunks) == 1 else ChunkedColumn(chunks)
    code = (schema[3] or schema)[0]
    column.name = schema[1]
    column.type_name = (
        "text"
        if code in _TEXT
        else "dates or times"
        if code[0] == "t"
        else f"Arrow format {code!r}"
    )
    return column


def _field(schema: Any, struct: _Window, index: int, latest: dict[Batch, Piece]) -> Batch:
    """Return one chunk of a table's column, which is also null wherever the whole row is."""
    chunk = _chunk(schema, struct.child(index), latest)
    if (bitmap := struct.bitmap()) is None:
        return chunk

    def hide_rows(own: Piece, row: Piece) -> Piece:
        return Piece(
            own.values, hidden=own._replace(hidden=own.missing(), bitmap=row.bitmap).missing()
        )

    hidden = ZippedBatch(
        chunk, ArrayBatch(np.broadcast_to(0, chunk.shape), bitmap=bitmap), hide_rows
    )
    hidden.dtype, hidden.may_be_missing = chunk.dtype, True
    return hidden


def _imported(data: Any) -> tuple[Any, list[_core.ArrowNode]]:
    if hasattr(data, "__arrow_c_array__"):
        return _core.import_arrow_array(*data.__arrow_c_array__())
    return _core.import_arrow_stream(data.__arrow_c_stream__())


def arrow_piece(data: Any) -> Piece | None:
    """Return a column of plain numbers in one chunk."""
    (code, _, _, dictionary), nodes = _imported(data)
    if len(nodes) != 1 or code not in _PLAIN or dictionary:
        return None
    window = _Window.of(nodes[0])
    return Piece(window.array(1, _PLAIN[code]), bitmap=window.bitmap())


def from_arrow(data: Any) -> Batch:
    """Return a column, or a table if the data is of structs."""
    schema, nodes = _imported(data)
    windows = [window for window in map(_Window.of, nodes) if window.length]
    code, _, fields, _ = schema
    latest: list[dict[Batch, Piece]] = [{} for _ in range(len(fields) + 1)]
    if code != "+s":
        return _column(schema, [_chunk(schema, window, latest[0]) for window in windows])
    columns = [
        _column(field, [_field(field, window, i, latest[i]) for window in windows])
        for i, field in enumerate(fields)
    ]
    return TableBatch(
        columns, [column.name for column in columns], sum(it.length for it in windows)
    )
