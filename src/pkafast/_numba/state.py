"""The state and its merge. `csrc/include/pkafast/moments.hpp` has the derivation."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from .._core import WEIGHT_ROUNDING
from .._input.piece import Array
from . import interface
from .compile import inlined, strict
from .float_mode import is_default


@strict
def _negligible_divisor(ddof: float) -> float:
    rounding = ddof * WEIGHT_ROUNDING if ddof > 0 else 0.0
    return 0.5 if rounding > 0.5 and ddof <= 2.0**63 else rounding


class State(NamedTuple):
    """An immutable summary of some data. Read its statistics with `mean` and `var`.

    Get one from `empty`, `summarize` or `from_moments`. Each of `push`, `update` and `merge`
    returns a new state, and leaves the old one as it was. `a + b` merges two.

    Of its fields, only `count` and `weight` are meant to be read. They are the number of values and
    their total weight. The rest are sums that the functions above work with, so do not build a
    state by hand.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.summarize(np.array([1.0, 5.0])).count
    2
    """

    count: int  # type: ignore[assignment]  # hides tuple.count
    weight: float
    weight_low: float
    sum_of_weights_squared: float
    mean: float
    mean_low: float
    sum_of_deltas_squared: float
    sum_of_deltas_squared_low: float

    def __add__(self, other: Any) -> Any:
        """Merge two states."""
        if not isinstance(other, State):
            return tuple(self) + other
        return checked_merge(self, other)


@strict
def empty() -> State:
    """Return a state to start from.

    Returns
    -------
    State
        The summary of no data.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.empty().count
    0
    """
    return State(0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@strict
def add(high: float, low: float, term: float, term_low: float) -> tuple[float, float]:
    """Add two numbers that are each held as two doubles."""
    rounded = high + term
    if not math.isfinite(rounded):
        return rounded, 0.0
    taken = rounded - high
    lost = ((high - (rounded - taken)) + (term - taken)) + (low + term_low)
    total = rounded + lost
    return total, lost - (total - rounded)


@strict
def observation(value: float, value_low: float, weight: float) -> State:
    """Return the state of one value with a positive weight."""
    return State(1, weight, 0.0, weight * weight, value, value_low, value - value, 0.0)


@strict
def is_lopsided(squares: float, pairs: float) -> bool:
    """Tell whether one weight dominates. `csrc/include/pkafast/weights.hpp` has the scheme."""
    return pairs * 8 < squares


@strict
def packed(squares: float, pairs: float, weight: float) -> float:
    """Return `sum_of_weights_squared`, given the sums of w_i * w_j over i == j and over i != j."""
    if not is_lopsided(squares, pairs):
        return squares
    return -pairs if pairs > 0 else weight * weight


@strict
def _unpacked(state: State) -> tuple[float, float]:
    kept, whole = state.sum_of_weights_squared, state.weight * state.weight
    return (whole + kept, -kept) if kept < 0 else (kept, whole - kept)


@strict
def checked_count(state: State, more: int) -> int:
    """Return the count after `more` observations, or raise ValueError."""
    if state.count > 2**63 - 1 - more:
        raise ValueError("the count would pass 2**63 - 1")
    return state.count + more


@strict
def merge(a: State, b: State) -> State:
    """Return the state of both sets of data."""
    # Stepping from the heavier mean keeps the rounded step short.
    heavy, light = (b, a) if a.weight < b.weight else (a, b)
    count = checked_count(a, b.count)
    if light.weight == 0:
        return State(count, *heavy[1:])
    weight, weight_low = add(a.weight, a.weight_low, b.weight, b.weight_low)
    share = light.weight / weight
    delta = (light.mean - heavy.mean) + (light.mean_low - heavy.mean_low)
    if math.isfinite(delta):
        mean, mean_low = add(heavy.mean, heavy.mean_low, delta * share, 0.0)
        gain = delta * (heavy.weight * share) * delta
    else:
        mean, mean_low = heavy.mean * (1 - share) + light.mean * share, 0.0
        gain = math.inf if math.isfinite(mean) else math.nan
    squares, squares_low = add(
        a.sum_of_deltas_squared,
        a.sum_of_deltas_squared_low,
        b.sum_of_deltas_squared,
        b.sum_of_deltas_squared_low,
    )
    squares, squares_low = add(squares, squares_low, gain, 0.0)
    (squares_a, pairs_a), (squares_b, pairs_b) = _unpacked(a), _unpacked(b)
    pairs = (pairs_a + pairs_b) + 2 * a.weight * b.weight
    weight_squares = packed(squares_a + squares_b, pairs, weight)
    return State(count, weight, weight_low, weight_squares, mean, mean_low, squares, squares_low)


@inlined
def checked_merge(a: State, b: State) -> Any:
    """Merge in place of a call, unless the core must refuse the weight or change the mode."""
    if a.weight + b.weight < math.inf and is_default():
        return merge(a, b)
    return interface.merge(a, b)


@strict
def shifted(state: State, origin: float) -> State:
    """Return the state of the same data plus `origin`."""
    if state.weight == 0 or origin == 0:
        return state
    mean, mean_low = add(origin, 0.0, state.mean, state.mean_low)
    return State(state[0], state[1], state[2], state[3], mean, mean_low, state[6], state[7])


@strict
def mean(state: State) -> float:
    """Return the mean, or NaN if there is no data."""
    return state.mean if state.weight > 0 else math.nan


@strict
def var(state: State, ddof: float = 0) -> float:
    """Return the variance, or NaN if the divisor is not positive."""
    divisor = (state.weight - ddof) + state.weight_low
    is_real = divisor > _negligible_divisor(ddof) and state.weight > 0
    return state.sum_of_deltas_squared / divisor if is_real else math.nan


@strict
def load(fields: Array, cell: int) -> State:
    """Read one cell of a moment array shaped (8, cells)."""
    f = fields[:, cell]
    return State(fields.view(np.int64)[0, cell], f[1], f[2], f[3], f[4], f[5], f[6], f[7])


@strict
def store(state: State, fields: Array, cell: int) -> None:
    """Write one cell of a moment array shaped (8, cells)."""
    fields.view(np.int64)[0, cell] = state.count
    for index, value in enumerate(state[1:]):
        fields[index + 1, cell] = value
