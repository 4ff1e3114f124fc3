"""The byte format that docs/state-format.md describes."""

from __future__ import annotations

import math
import re
import struct
import zlib
from typing import Any, NamedTuple

import numpy as np

from .._input.piece import Array

MAGIC = b"\x89PKAFAST"
VERSION = 3
# Magic, format version, length of the description, length of the whole.
PREAMBLE = struct.Struct("<8sIIQ")
CHECKSUM = struct.Struct("<I")
_DTYPES = ("<f8", "<i8", "<u8")


class Record(NamedTuple):
    """An accumulator as plain data."""

    kind: str
    settings: dict[str, Any]
    arrays: dict[str, Array]


def _as_json(description: dict[str, Any]) -> bytes:
    import json  # here, to keep `import pkafast` light

    text = json.dumps(description, separators=(",", ":"))
    if "\\ud" in text:
        # Escaped, two lone surrogates in a row would be read back as the character that they spell.
        unescaped = json.dumps(description, separators=(",", ":"), ensure_ascii=False)
        text = unescaped if re.search("[\ud800-\udbff][\udc00-\udfff]", unescaped) else text
    return text.encode("utf-8", "surrogatepass")


def encode(record: Record) -> bytes:
    """Return the bytes of a record."""
    arrays = {
        name: np.asarray(array, array.dtype.newbyteorder("<"), order="C")
        for name, array in record.arrays.items()
    }
    description = _as_json(
        {
            "kind": record.kind,
            "settings": record.settings,
            "arrays": [[name, array.dtype.str, array.shape] for name, array in arrays.items()],
        }
    )
    body: list[Any] = [
        description,
        *(array.reshape(-1).view(np.uint8).data for array in arrays.values()),
    ]
    size = PREAMBLE.size + sum(map(len, body)) + CHECKSUM.size
    parts = [PREAMBLE.pack(MAGIC, VERSION, len(description), size), *body]
    checksum = 0
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return b"".join([*parts, CHECKSUM.pack(checksum)])


def check_preamble(start: bytes | memoryview, size: int) -> int:
    """Check the first bytes of `size` in all, and return the length of the description."""
    if start[: len(MAGIC)] != MAGIC[: len(start)]:
        raise ValueError("this is not saved pkafast state")
    if size < PREAMBLE.size + CHECKSUM.size:
        raise ValueError(f"the saved state is truncated: it has only {size} bytes")
    _, version, described, claimed = PREAMBLE.unpack_from(start)
    if version > VERSION:
        raise ValueError(
            f"the saved state has format version {version}, which is newer than this pkafast "
            f"reads ({VERSION}): upgrade pkafast"
        )
    if version == 0 or claimed != size:
        fault = "truncated" if claimed > size else "damaged"
        raise ValueError(f"the saved state is {fault}: it has {size} bytes and claims {claimed}")
    return int(described)


def decode(data: memoryview) -> Record:
    """Return the record in `data`. Nothing is allocated for an array whose bytes are not there."""
    described = check_preamble(data[: PREAMBLE.size], len(data))
    content = data[: -CHECKSUM.size]
    if (zlib.crc32(content),) != CHECKSUM.unpack(data[-CHECKSUM.size :]):
        raise ValueError("the saved state is damaged: its checksum does not match")
    try:
        return _migrated(_parse(content[PREAMBLE.size :], described), PREAMBLE.unpack_from(data)[1])
    except (ValueError, TypeError, KeyError, RecursionError, OverflowError) as error:
        raise ValueError(f"the saved state is damaged: {error}") from error


def _migrated(record: Record, version: int) -> Record:
    if version < 2:
        record.settings.update(indexes=[], dims=None, units={})
    if version < 3:
        record.settings["key_names"] = None
    if version < 3 and record.kind == "Grouped":
        # There was one key: text among the settings, or else an array of integers.
        key = record.settings.pop("labels")
        if key is None:
            key = record.arrays["labels"].dtype.name
            record.arrays["key 0"] = record.arrays.pop("labels").view(np.int64)
        record.settings.update(extrema=False, keys=[key], nesting=None)
    return record


def _parse(body: memoryview, described: int) -> Record:
    import json

    description = json.loads(str(body[:described], "utf-8", "surrogatepass"))
    arrays, position = {}, described
    for name, dtype, shape in description["arrays"]:
        if (
            dtype not in _DTYPES
            or len(shape) > 64
            or not all(type(n) is int and n >= 0 for n in shape)
        ):
            raise ValueError("an array has an impossible dtype or shape")
        end = position + math.prod(shape) * np.dtype(dtype).itemsize
        if end > len(body):
            raise ValueError("an array is larger than the data")
        stored = np.frombuffer(body[position:end], dtype).reshape(shape)
        arrays[name], position = stored.astype(stored.dtype.newbyteorder("=")), end
    if position != len(body):
        raise ValueError("the arrays do not fill the data")
    return Record(str(description["kind"]), dict(description["settings"]), arrays)
