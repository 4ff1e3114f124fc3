"""Converts between compiled states and accumulators. These run outside compiled code."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._accumulators import cell
from .._accumulators.covariance import Covariance
from .._accumulators.moments import Moments
from .._input.piece import Array
from .._numba import interface
from .._numba.state import State
from ._states import BIN, COVARIANCE


def to_moments(state: State | Array) -> Moments[Any]:
    """Convert a state to a `Moments`, to save or merge it. Call this outside compiled code.

    Parameters
    ----------
    state : State or bins
        The summary of some data.

    Returns
    -------
    Moments
        A new accumulator with the same statistics. For bins it has `axis=0`, and their shape.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.to_moments(jit.summarize(np.array([1, 5])))
    <Moments: count=2, mean=3.0, var=4.0>
    """
    bins = np.array(tuple(state), BIN) if isinstance(state, State) else state
    if not isinstance(bins, np.ndarray | np.void) or bins.dtype != BIN:
        raise TypeError(f"expected a pkafast.jit.State or bins, not {type(state).__name__}")
    doubles = np.frombuffer(bins.tobytes()).reshape(*bins.shape, len(State._fields))
    return cell.moments_from_fields(np.moveaxis(doubles, -1, 0))


def from_moments(moments: Moments[Any]) -> Any:
    """Convert a `Moments` to a state. Call this outside compiled code.

    Parameters
    ----------
    moments : Moments
        One with the default `order=2`, and no extrema.

    Returns
    -------
    State or bins
        The same statistics. They are bins if its results are arrays.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.var(jit.from_moments(pk.Moments().update([1, 5])))
    4.0
    """
    bins = np.moveaxis(cell.fields_of_moments(moments), 0, -1).copy().view(BIN)[..., 0]
    return bins if bins.ndim else State(*bins.item())


def to_covariance(c: Array) -> Covariance:
    """Convert a state to a `Covariance`, to save or merge it. Call this outside compiled code.

    Parameters
    ----------
    c : ndarray
        A state from `covariance`.

    Returns
    -------
    Covariance
        A new accumulator with the same statistics.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.to_covariance(jit.update(jit.covariance(2), np.array([[0, 2], [2, 0]]))).corr()
    array([[ 1., -1.],
           [-1.,  1.]])
    """
    if not isinstance(c, np.ndarray) or c.dtype != COVARIANCE:
        raise TypeError(f"expected an array from pkafast.jit.covariance, not {type(c).__name__}")
    columns = interface.covariance_columns(0, c)
    return cell.covariance_from_doubles(c.view(np.float64), columns)


def from_covariance(covariance: Covariance) -> Array:
    """Convert a `Covariance` to a state. Call this outside compiled code.

    Parameters
    ----------
    covariance : Covariance
        One that has seen some rows, and no gaps that it took pair by pair.

    Returns
    -------
    ndarray
        The same statistics, as `covariance` would hold them.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.var(jit.from_covariance(pk.Covariance().update([[0, 2], [2, 8]])))
    array([1., 9.])
    """
    return cell.doubles_of_covariance(covariance).view(COVARIANCE)
