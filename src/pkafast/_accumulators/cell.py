"""Converts between Moments and the 64 bytes of state that compiled callers hold."""

from __future__ import annotations

import numpy as np

from .._summaries.moments import Layout
from .common import restored_summary
from .moments import Moments


def moments_from_cell(cell: bytes) -> Moments:
    """Return an accumulator that carries on from a state."""
    moments = Moments()
    moments._adopt_summary(restored_summary(np.frombuffer(cell).copy(), Layout()))
    return moments


def cell_of_moments(moments: Moments) -> bytes:
    """Return the state of an accumulator that holds one mean and variance, and nothing more."""
    if not isinstance(moments, Moments):
        raise TypeError(f"expected a Moments, not {type(moments).__name__}")
    summary = moments._read()
    if summary.shape or summary.layout != Layout():
        raise ValueError("a compiled state holds one cell of order 2: no kept shape and no extrema")
    return summary.fields.tobytes()
