"""Converts between compiled states and Moments."""

from __future__ import annotations

import struct

from .._accumulators.cell import cell_of_moments, moments_from_cell
from .._accumulators.moments import Moments
from .._numba.state import State

_CELL = struct.Struct("=q7d")


def to_moments(state: State) -> Moments:
    """Return a `Moments` that carries on from a state. Call this outside compiled code.

    >>> from pkafast import jit
    >>> jit.to_moments(jit.summarize(np.array([1, 5])))
    <Moments: count=2, mean=3.0, var=4.0>
    """
    if not isinstance(state, State):
        raise TypeError(f"expected a pkafast.jit.State, not {type(state).__name__}")
    return moments_from_cell(_CELL.pack(*state))


def from_moments(moments: Moments) -> State:
    """Return the state of a `Moments` of order 2 with no kept shape, outside compiled code.

    >>> from pkafast import jit
    >>> jit.var(jit.from_moments(pk.Moments().update([1, 5])))
    4.0
    """
    return State(*_CELL.unpack(cell_of_moments(moments)))
