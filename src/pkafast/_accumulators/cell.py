"""Converts between Moments and the 64 bytes of state that compiled callers hold."""

from __future__ import annotations

import numpy as np

from .. import _core
from .._input.heading import BLANK
from .moments import Moments


def moments_from_cell(cell: bytes) -> Moments:
    """Return an accumulator that carries on from a state."""
    return _core.restore(Moments(), (BLANK, np.frombuffer(cell).copy()))


def cell_of_moments(moments: Moments) -> bytes:
    """Return the state of an accumulator that holds one mean and variance, and nothing more."""
    if not isinstance(moments, Moments):
        raise TypeError(f"expected a Moments, not {type(moments).__name__}")
    _, fields = _core.contents(moments)
    if moments._layout != (2, False) or np.ndim(fields) > 1:
        raise ValueError(
            "a compiled state needs order 2, no extrema, and single numbers as results"
        )
    return bytes(64 if fields is None else fields)
