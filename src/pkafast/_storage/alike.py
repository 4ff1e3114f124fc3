"""Many records that differ only in their numbers, and so share one description."""

from __future__ import annotations

import itertools
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._core import checksums
from .._input.piece import Array
from .format import CHECKSUM, PREAMBLE

BYTES_AT_ONCE = 1 << 19


def _layout(start: bytes, length: int) -> np.dtype[Any]:
    doubles = (length - len(start) - CHECKSUM.size) // 8
    return np.dtype([("start", f"V{len(start)}"), ("row", "<f8", (doubles,)), ("checksum", "<u4")])


def encode_like(model: bytes, rows: Array) -> list[bytes]:
    """Return the bytes of records like the model, whose arrays hold the doubles of each row."""
    start, step, records = start_of(model), max(1, BYTES_AT_ONCE // len(model)), []
    for first in range(0, len(rows), step):
        own = rows[first : first + step]
        some = np.empty(len(own), _layout(start, len(model)))
        some["start"], some["row"] = np.void(start), own
        some["checksum"] = checksums(own, zlib.crc32(start))
        records += some.view(f"V{len(model)}").tolist()
    return records


def decode_like(start: bytes, records: list[bytes]) -> tuple[Array, Array]:
    """Return a row of doubles for each record, and whether its checksum matches.

    All have this start, and the length that it claims.
    """
    joined = np.frombuffer(b"".join(records), _layout(start, len(records[0])))
    rows = np.array(joined["row"], np.float64, order="C")
    return rows, checksums(rows, zlib.crc32(start)) == joined["checksum"]


def sorted_by_start(
    numbers: Array, records: list[bytes]
) -> Iterator[tuple[bytes, Array, list[bytes]]]:
    """Yield each start, with those numbers and records that have it and are equally long."""
    while records:
        start, length = start_of(records[0]), len(records[0])
        have_start = [*map(bytes.startswith, records, itertools.repeat(start))]
        if all(have_start) and set(map(len, records)) == {length}:
            yield start, numbers, records
            return
        are_alike = np.array(have_start) & (np.array([*map(len, records)]) == length)
        yield start, numbers[are_alike], [*itertools.compress(records, are_alike)]
        numbers, records = numbers[~are_alike], [*itertools.compress(records, ~are_alike)]


def start_of(data: bytes) -> bytes:
    """Return the preamble and the description of a record, which is all but its numbers."""
    if len(data) < PREAMBLE.size:
        return data
    return data[: PREAMBLE.size + PREAMBLE.unpack_from(data)[2]]


def without_padding(data: bytes) -> bytes:
    """Return a record that zeros may follow, as they do in an array of fixed width."""
    if len(data) < PREAMBLE.size:
        return data
    size = PREAMBLE.unpack_from(data)[3]
    return data if any(data[size:]) else data[:size]
