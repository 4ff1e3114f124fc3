"""Brings columns near 1 by powers of two, so that their products stay in range, and back."""

from __future__ import annotations

import numpy as np

from .._input.batch import Batch, as_batch_of
from .._input.piece import Array, Piece
from .._input.precision import two_doubles, twofold, would_round
from .._input.sources import as_batch
from .._input.views import ZippedBatch
from .._openers.facts import Description, describe


def _times_power(values: Piece, powers: Piece) -> Piece:
    if not powers.values.any():
        return values
    if not would_round(values.values):
        return values._replace(values=np.ldexp(values.values, powers.values, dtype=np.float64))
    scaled = (np.ldexp(half, powers.values) for half in two_doubles(values.values))
    return values._replace(values=twofold(*scaled))


def scaled_down(table: Batch | Array, exponents: Array) -> Description:
    """Describe each column over its power of two."""
    powers = as_batch(np.broadcast_to(-exponents, table.shape))
    return describe(ZippedBatch(as_batch_of(table), powers, _times_power))


def scaled_up(matrix: Array, exponents: Array) -> Array:
    """Return the covariance of the columns, from that of their scaled values."""
    unscaled: Array = np.ldexp(matrix, np.add.outer(exponents, exponents))
    return unscaled
