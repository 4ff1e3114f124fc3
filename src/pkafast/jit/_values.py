"""Takes numbers and arrays of any real Numba type into a state."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._input.piece import Array
from .._numba.blocks import BLOCK, fold
from .._numba.compile import STRICT, inlined, numba, overload, strict
from .._numba.float_mode import enter_default, is_default, pinned, write_mode
from .._numba.state import State, add, checked_count, empty, merge, observation, shifted

_types = numba.types
_REAL = (_types.Integer, _types.Float, _types.Boolean)


def _two_doubles(x: Any) -> tuple[float, float]:
    """Return x as a high and a low double, which hold a 64-bit integer exactly."""
    if not isinstance(x, int | np.integer):
        return float(x), 0.0
    return float(x), float(int(x) - int(float(x)))


@overload(_two_doubles, jit_options=STRICT, strict=False)  # type: ignore[untyped-decorator]
def _compile_two_doubles(x: Any) -> Any:
    if not isinstance(x, _REAL):
        raise numba.TypingError(f"pkafast.jit takes real numbers, not {x}")
    if not isinstance(x, _types.Integer) or x.bitwidth < 64:
        return lambda x: (np.float64(x), 0.0)
    low_bits = np.int64(2047) if x.signed else np.uint64(2047)
    return lambda x: add(np.float64(x & ~low_bits), 0.0, np.float64(x & low_bits), 0.0)


@strict
def _fold_through_buffer(state: State, x: Array) -> State:
    buffer = np.empty(min(x.size, BLOCK))
    filled, left, origin = 0, x.size, 0.0
    for value in x.flat:
        high, low = _two_doubles(value)
        if filled == 0:
            # Only integers that a double cannot hold need centring, and they are all this size.
            origin = high if 2.0**52 <= abs(high) <= 2.0**64 else 0.0
        buffer[filled] = (high - origin) + low
        filled += 1
        left -= 1
        if filled == BLOCK or left == 0:
            state = merge(state, shifted(fold(empty(), buffer[:filled], None), origin))
            filled = 0
    return state


def _fold_array(state: State, x: Array) -> State:
    return _fold_through_buffer(state, x)


@overload(_fold_array, jit_options=STRICT, strict=False)  # type: ignore[untyped-decorator]
def _compile_fold_array(state: Any, x: Any) -> Any:
    if not isinstance(x, _types.Array) or not isinstance(x.dtype, _REAL):
        raise numba.TypingError(f"pkafast.jit takes arrays of real numbers, not {x}")
    if isinstance(x.dtype, _types.Float) and x.layout == "C":
        return lambda state, x: fold(state, x.ravel(), None)
    if isinstance(x.dtype, _types.Float) and x.layout == "F":
        return lambda state, x: fold(state, x.T.ravel(), None)
    return lambda state, x: _fold_through_buffer(state, x)


@strict
def update(state: State, x: Array) -> State:
    """Add an array to a state.

    Parameters
    ----------
    state : State
        The summary of the old data.
    x : ndarray
        New values, of any shape and real dtype. A NaN makes the results NaN.

    Returns
    -------
    State
        A new state, of the old data and `x` together.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.var(jit.update(jit.summarize(np.array([1, 2])), np.array([6, 7])))
    6.5
    """
    if is_default():
        return _fold_array(state, x)
    checked_count(state, x.size)  # an error later would leave the mode changed
    mode = enter_default()
    state = pinned(_fold_array(pinned(state), x))
    write_mode(mode)
    return state


@strict
def summarize(x: Array) -> State:
    """Summarise an array.

    Parameters
    ----------
    x : ndarray
        Values of any shape and real dtype. A NaN makes the results NaN.

    Returns
    -------
    State
        The summary of `x`.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.var(jit.summarize(3e9 + np.array([0, 1, 3, 4])))
    2.5
    """
    return update(empty(), x)


@inlined
def _push(state: State, x: float) -> State:
    high, low = _two_doubles(x)
    return merge(state, observation(high, low, 1.0))


@strict
def _push_in_default_mode(state: State, x: float) -> State:
    checked_count(state, 1)  # an error later would leave the mode changed
    mode = enter_default()
    state = pinned(_push(pinned(state), pinned(x)))
    write_mode(mode)
    return state


@inlined
def push(state: State, x: float) -> State:
    """Add one value to a state.

    Parameters
    ----------
    state : State
        The summary of the old data.
    x : float or int
        The new value.

    Returns
    -------
    State
        A new state, of the old data and `x` together.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.mean(jit.push(jit.push(jit.empty(), 1), 5.0))
    3.0
    """
    return _push(state, x) if is_default() else _push_in_default_mode(state, x)
