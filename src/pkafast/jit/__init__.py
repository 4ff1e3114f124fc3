"""The running variance for use inside `@njit` functions and `prange` loops. Needs Numba.

States are immutable values, so each function returns a new one.

>>> from numba import njit
>>> from pkafast import jit
>>> @njit
... def variance_of_squares(n):
...     state = jit.empty()
...     for i in range(n):
...         state = jit.push(state, i * i)
...     return jit.var(state, 1)
>>> variance_of_squares(2)
0.5
"""

from __future__ import annotations

import struct as _struct

from .._accumulators import cell as _cell
from .._accumulators.moments import Moments as _Moments
from ._state import State, empty, mean, merge, var
from ._values import push, summarize, update

__all__ = [
    "State",
    "empty",
    "from_moments",
    "mean",
    "merge",
    "push",
    "summarize",
    "to_moments",
    "update",
    "var",
]

_CELL = _struct.Struct("=q7d")


def to_moments(state: State) -> _Moments:
    """Return a `Moments` that carries on from a state. Call this outside compiled code.

    >>> from pkafast import jit
    >>> jit.to_moments(jit.summarize(np.array([1, 5])))
    <Moments: count=2, mean=3.0, var=4.0>
    """
    if not isinstance(state, State):
        raise TypeError(f"expected a pkafast.jit.State, not {type(state).__name__}")
    return _cell.moments_from_cell(_CELL.pack(*state))


def from_moments(moments: _Moments) -> State:
    """Return the state of a `Moments` of order 2 with no kept shape, outside compiled code.

    >>> from pkafast import jit
    >>> jit.var(jit.from_moments(pk.Moments().update([1, 5])))
    4.0
    """
    return State(*_CELL.unpack(_cell.cell_of_moments(moments)))
