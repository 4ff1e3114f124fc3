"""Python's long integers as the 64-bit words of a saved state."""

from __future__ import annotations

import functools

import numpy as np

from .. import _core
from .._input.piece import Array, Shape


def words_of(integers: list[int], shape: Shape) -> tuple[Array, int]:
    """Return the fewest words that hold them all, and how many zero words lie below."""
    bits = functools.reduce(int.__or__, map(abs, integers), 0)
    skipped = max(0, (bits & -bits).bit_length() - 1) // 64
    width = bits.bit_length() // 64 + 1 - skipped
    data = b"".join(
        [(item >> 64 * skipped).to_bytes(8 * width, "little", signed=True) for item in integers]
    )
    return np.frombuffer(data, "<u8").astype(np.uint64).reshape(*shape, width), skipped


def integers_of(words: Array, skipped: int, shape: Shape) -> list[int]:
    """Return saved integers, after checking their size."""
    skipped = _core.whole_number("the words below a sum", skipped, 0, _core.LONGEST_EXACT_SUM)
    if words.dtype != np.uint64 or words.shape[:-1] != shape or not words.ndim:
        raise ValueError("the sums have the wrong dtype or shape")
    width = _core.whole_number("the length of a sum", words.shape[-1], 1, _core.LONGEST_EXACT_SUM)
    records = words.astype("<u8").view(f"V{8 * width}").ravel().tolist()
    return [int.from_bytes(record, "little", signed=True) << 64 * skipped for record in records]
