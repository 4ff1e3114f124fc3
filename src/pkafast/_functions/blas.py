"""Products of the centred columns of a wide table, by NumPy's BLAS."""

from __future__ import annotations

import numpy as np

from .._input.piece import Array


def aligned_lines(count: int, length: int) -> Array:
    """Return lines that each start a cache line, an odd number of them apart to spread the sets."""
    pitch = 8 * ((length + 7) // 8 | 1)
    room = np.empty(count * pitch + 8)
    start = -room.ctypes.data % 64 // 8
    return room[start : start + count * pitch].reshape(count, pitch)


def multiply_band(lines: Array, out: Array) -> None:
    """Fill `out` with the products of the first few lines and all of them."""
    own, later = lines[: len(out)], lines[len(out) :]
    with np.errstate(all="ignore"):
        # Apart, because BLAS does half the work for a matrix times its own transpose.
        np.matmul(own, own.T, out=out[:, : len(own)])
        np.matmul(own, later.T, out=out[:, len(own) :])


def upper_triangle(lines: Array, band: int) -> Array:
    """Return a square whose upper triangle has the products of all the lines."""
    square = np.empty((len(lines), len(lines)))
    for first in range(0, len(lines), band):
        multiply_band(lines[first:], square[first : first + band, first:])
    return square
