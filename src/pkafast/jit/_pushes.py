"""Takes one observation into a state. The usual case is inlined, and the core has the others."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._input.piece import Array
from .._numba import interface, kinds
from .._numba.compile import generic, inlined, numba, spliced
from .._numba.float_mode import is_default
from .._numba.refusals import checked
from .._numba.state import State, add
from ._states import are_bins, as_value, for_kind, is_covariance, require_writable, set_bin

_DONE = 0
literal_unroll = numba.literal_unroll


@generic
def _two_doubles(x: Any) -> Any:
    """Return x as a high and a low double, which hold a 64-bit integer exactly."""
    x = kinds.unless_optional(x)
    if not kinds.is_integer(x) or x.bitwidth < 64:
        return lambda x: (np.float64(x), 0.0)
    low_bits = np.int64(2047) if x.signed else np.uint64(2047)
    return lambda x: add(np.float64(x & ~low_bits), 0.0, np.float64(x & low_bits), 0.0)


@inlined
def _normalized(high: float, low: float) -> tuple[float, float]:
    total = high + low
    return total, low - (total - high)


@inlined
def _plus(high: float, low: float, term: float) -> tuple[float, float]:
    total = high + term
    taken = total - high
    return _normalized(total, ((high - (total - taken)) + (term - taken)) + low)


@inlined
def _pushed(state: State, x: float, given_weight: float) -> Any:
    """Mirror `with_plain_value` and `is_plain_push`, of `csrc/include/pkafast/moments.hpp`."""
    high, low = _two_doubles(x)
    weight, before, kept = np.float64(given_weight), state.weight, state.sum_of_weights_squared
    if 0 < weight <= before and 0 < 2 * kept <= before * before:
        total, lost = _normalized(before, weight)
        share = weight / total
        delta = (high - state.mean) + (low - state.mean_low)
        total, total_low = _normalized(total, lost + state.weight_low)
        mean, mean_low = _plus(state.mean, state.mean_low, delta * share)
        gain = delta * (before * share) * delta
        squares, squares_low = _plus(
            state.sum_of_deltas_squared, state.sum_of_deltas_squared_low, gain
        )
        if squares + total < math.inf and state.count < 2**63 - 1 and is_default():
            kept += weight * weight
            return _DONE, State(
                state.count + 1, total, total_low, kept, mean, mean_low, squares, squares_low
            )
    return interface.try_push(state, high, low, weight)


def _push_to_value(state: State, x: float, weight: float) -> Any:
    return _pushed(as_value(state), x, weight)


def _push_to_bin(state: Any, x: float, weight: float) -> Any:
    status, after = _pushed(as_value(state), x, weight)
    return status, set_bin(state, after)


def _push_to_each(state: Array, x: Array, weight: float) -> Any:
    interface.allow_push(state, x, weight)
    for index in np.ndindex(state.shape):
        _push(state[index], x[index], weight)
    return _DONE, state


def _push_row(state: Array, x: Array, weight: float) -> Any:
    return interface.try_push_row(state, x, weight)


@generic
def _push(state: Any, x: Any, weight: Any) -> Any:
    chosen = for_kind(state, _push_to_value, _push_to_bin, _push_to_each, _push_row)
    require_writable(state)
    kinds.require_number("the weight", weight)
    if are_bins(state):
        fits = kinds.is_real_array(x) and x.ndim == state.ndim
        kinds.require(fits, "x", "real numbers in the shape of the bins (see push_at)", x)
    elif is_covariance(state):
        kinds.require_array("x", x)
    else:
        kinds.require_number("x", x)
    return chosen


@spliced
def push(state: Any, x: Any, weight: float = 1.0) -> Any:
    """Add one observation to a state.

    Parameters
    ----------
    state : State, bins or covariance
        The summary of the old data. Bins and a covariance are changed in place.
    x : float, int or ndarray
        The new value. For bins it is an array with a value for each, and for a covariance a row.
    weight : float
        How many observations it stands for. It must be finite and not negative.

    Returns
    -------
    State, bins or covariance
        The summary of the old data and `x` together.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.mean(jit.push(jit.push(jit.empty(), 1), 5.0, weight=3.0))
    4.0
    """
    return checked(_push(state, x, weight))


@inlined
def _status_of_index(index: int, axis: int, length: int) -> Any:
    # As an unsigned number, a negative index is too large.
    if np.uint64(np.int64(index)) < np.uint64(length):
        return _DONE
    return interface.index_refusal(index, axis, length)[0]


def _push_at_number(bins: Array, i: int, x: float, weight: float) -> Any:
    status = _status_of_index(i, 0, len(bins))
    if status == _DONE:
        status, _ = _push(bins[np.uint64(i)], x, weight)
    return status, bins


def _push_at_tuple(bins: Array, i: tuple[int, ...], x: float, weight: float) -> Any:
    status, axis = _DONE, 0
    for index in literal_unroll(i):
        status |= _status_of_index(index, axis, bins.shape[axis])
        axis += 1  # noqa: SIM113  # Numba cannot enumerate a tuple of mixed types
    if status == _DONE:
        status, _ = _push(bins[i], x, weight)
    return status, bins


@generic
def _push_at(bins: Any, i: Any, x: Any, weight: Any) -> Any:
    kinds.require(are_bins(bins), "bins", "an array from jit.bins", bins)
    require_writable(bins)
    is_tuple = isinstance(i, numba.types.BaseTuple)
    indexes = tuple(i) if is_tuple else (i,)
    fits = len(indexes) == bins.ndim and all(map(kinds.is_integer, indexes))
    kinds.require(fits, "the index", f"an integer for each of the bins' {bins.ndim} axes", i)
    return _push_at_tuple if is_tuple else _push_at_number


@spliced
def push_at(bins: Array, i: int | tuple[int, ...], x: float, weight: float = 1.0) -> Array:
    """Add one value to one of some bins, in place.

    Parameters
    ----------
    bins : ndarray
        States from `bins`.
    i : int or tuple of int
        Which bin. One that is out of range raises an `IndexError`, and so does a negative one.
    x : float or int
        The new value.
    weight : float
        How many observations it stands for. It must be finite and not negative.

    Returns
    -------
    ndarray
        The same bins.

    Examples
    --------
    >>> from pkafast import jit
    >>> tally = jit.bins(2)
    >>> for i, x in [(0, 1.0), (1, 7.0), (0, 5.0)]:
    ...     _ = jit.push_at(tally, i, x)
    >>> jit.mean(tally)
    array([3., 7.])
    """
    return checked(_push_at(bins, i, x, weight))  # type: ignore[no-any-return]
