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

from .._numba.state import State, empty, mean, merge, var
from .._public import set_public_module as _set_public_module
from ._convert import from_moments, to_moments
from ._values import push, summarize, update

_set_public_module(__name__, State)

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
