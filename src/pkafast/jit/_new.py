"""Makes the states that are arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._input.piece import Array
from .._numba import interface, kinds
from .._numba.compile import generic, strict
from ._states import BIN, COVARIANCE


@strict
def bins(shape: int | tuple[int, ...]) -> Array:
    """Return an array of empty states, such as one for each bin of a tally.

    It is a NumPy array with the fields of `State`, so indexing it gives views and `copy` copies it.

    Parameters
    ----------
    shape : int or tuple of int
        The shape of the array.

    Returns
    -------
    ndarray
        Bins to pass to `push_at`, and to the functions that take a state.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.push_at(jit.bins(3), 1, 5.0)["count"]
    array([0, 1, 0])
    """
    return np.zeros(shape, BIN)


@generic
def _size_for(columns: Any) -> Any:
    kinds.require(kinds.is_integer(columns), "columns", "an integer", columns)
    return lambda columns: interface.covariance_size(0, columns)


@strict
def covariance(columns: int) -> Array:
    """Return the state of a running covariance that has seen no rows.

    Parameters
    ----------
    columns : int
        The length of a row, from 1 to 20,000.

    Returns
    -------
    ndarray
        A vector to pass to `push`, `update` and `cov`. Only they know what its elements mean.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.mean(jit.push(jit.covariance(2), np.array([1.0, 5.0])))
    array([1., 5.])
    """
    return np.zeros(_size_for(columns), COVARIANCE)
