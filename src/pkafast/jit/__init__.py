"""Running statistics for use inside `@njit` functions and `prange` loops. Needs Numba.

A `State` is an immutable value, so each function returns a new one. Bins and covariances are NumPy
arrays, which are changed in place.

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

from .. import _compiled as _compiled  # in case this installation has lost its entry point
from .._numba.state import State, empty
from .._public import set_public_module as _set_public_module
from ._convert import from_covariance, from_moments, to_covariance, to_moments
from ._new import bins, covariance
from ._pushes import push, push_at
from ._statistics import cov, mean, std, var
from ._values import decay, merge, summarize, update

_set_public_module(__name__, State)

__all__ = [
    "State",
    "bins",
    "cov",
    "covariance",
    "decay",
    "empty",
    "from_covariance",
    "from_moments",
    "mean",
    "merge",
    "push",
    "push_at",
    "std",
    "summarize",
    "to_covariance",
    "to_moments",
    "update",
    "var",
]
