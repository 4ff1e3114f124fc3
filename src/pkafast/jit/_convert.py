"""Converts between compiled states and Moments."""

from __future__ import annotations

import struct

from .._accumulators.cell import cell_of_moments, moments_from_cell
from .._accumulators.moments import Moments
from .._numba.state import State

_CELL = struct.Struct("=q7d")


def to_moments(state: State) -> Moments:
    """Convert a state to a `Moments`, to save or merge it. Call this outside compiled code.

    Parameters
    ----------
    state : State
        The summary of some data.

    Returns
    -------
    Moments
        A new accumulator with the same statistics.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.to_moments(jit.summarize(np.array([1, 5])))
    <Moments: count=2, mean=3.0, var=4.0>
    """
    if not isinstance(state, State):
        raise TypeError(f"expected a pkafast.jit.State, not {type(state).__name__}")
    return moments_from_cell(_CELL.pack(*state))


def from_moments(moments: Moments) -> State:
    """Convert a `Moments` to a state. Call this outside compiled code.

    Parameters
    ----------
    moments : Moments
        One with the default `order=2`, no extrema, and single numbers as its results.

    Returns
    -------
    State
        The same statistics.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.var(jit.from_moments(pk.Moments().update([1, 5])))
    4.0
    """
    return State(*_CELL.unpack(cell_of_moments(moments)))
