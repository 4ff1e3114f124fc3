"""Batch -> State: sums of deviations from a pivot, a block at a time, as the C++ kernel does."""

from __future__ import annotations

import math

import numpy as np

from .._input.piece import Array
from .compile import reordering, strict
from .state import State, add, empty, is_lopsided, merge, observation, packed

BLOCK = 8192
# Vector lanes split a chain of this length into ones short enough to stay accurate.
CHAIN = 256
_PROBES = 16


@strict
def minus(value: float, pivot: float) -> float:
    """Subtract out of reach of reordering, which could add the value before taking the pivot."""
    return np.float64(value) - pivot


@strict
def _minus_if_weighed(value: float, pivot: float, weight: float) -> float:
    return minus(value, pivot) if weight > 0 else 0.0


@reordering
def _plain_chain(values: Array, pivot: float) -> tuple[float, float]:
    total = squares = 0.0
    for i in range(values.size):
        deviation = minus(values[i], pivot)
        total += deviation
        squares += deviation * deviation
    return total, squares


@reordering
def _weighted_chain(
    values: Array, weights: Array, pivot: float
) -> tuple[int, float, float, float, float]:
    count = 0
    weight = weight_squares = total = squares = 0.0
    for i in range(values.size):
        deviation = _minus_if_weighed(values[i], pivot, weights[i])
        count += weights[i] > 0
        weight += weights[i]
        weight_squares += weights[i] * weights[i]
        total += weights[i] * deviation
        squares += weights[i] * deviation * deviation
    return count, weight, weight_squares, total, squares


@strict
def _weight_pairs(weights: Array) -> float:
    """Return the sum of w_i * w_j over i != j."""
    before = before_low = pairs = pairs_low = 0.0
    for weight in weights:
        pairs, pairs_low = add(pairs, pairs_low, 2 * weight * before, 0.0)
        before, before_low = add(before, before_low, weight, 0.0)
    return pairs


@strict
def _about(values: Array, weights: Array | None, pivot: float) -> tuple[State, float]:
    """Return a block's state, and its sum of squares about the pivot."""
    count, weight, weight_squares = values.size, float(values.size), float(values.size)
    if weights is not None:
        count, weight, weight_squares = 0, 0.0, 0.0
    total = squares = 0.0
    for start in range(0, values.size, CHAIN):
        chain = values[start : start + CHAIN]
        if weights is None:
            linear, quadratic = _plain_chain(chain, pivot)
        else:
            n, w, ww, linear, quadratic = _weighted_chain(
                chain, weights[start : start + CHAIN], pivot
            )
            count, weight, weight_squares = count + n, weight + w, weight_squares + ww
        total += linear
        squares += quadratic
    if count == 0:
        return empty(), 0.0
    if weights is not None:  # noqa: SIM102  # Numba drops this branch only when it stands alone
        if is_lopsided(weight_squares, weight * weight - weight_squares):
            weight_squares = packed(weight_squares, _weight_pairs(weights), weight)
    shift = total / weight
    mean, mean_low = add(pivot, 0.0, shift, 0.0)
    central, central_low = add(squares, 0.0, -total * shift, 0.0)
    return State(count, weight, 0.0, weight_squares, mean, mean_low, central, central_low), squares


@strict
def _pivot(values: Array, weights: Array | None) -> float:
    """Return a value of the data plus a rounded step towards the mean of a sample."""
    anchor = offset = probes = 0.0
    for i in range(0, values.size, values.size // _PROBES | 1):
        if weights is not None:  # noqa: SIM102  # Numba drops this branch only when it stands alone
            if weights[i] == 0:
                continue
        if probes == 0:
            anchor = np.float64(values[i])
        offset += values[i] - anchor
        probes += 1
    step = offset / max(probes, 1.0)
    stretched = step * (2.0**43 + 1)
    return anchor + (stretched - (stretched - step))


@strict
def _block(values: Array, weights: Array | None) -> State:
    pivot = _pivot(values, weights)
    # The share of the squares that must survive centring. At the best pivot it can be only half.
    for share in (2 / 3, 0.49, 0.49):
        state, squares = _about(values, weights, pivot)
        if not math.isfinite(squares):
            break
        if state.sum_of_deltas_squared >= share * squares:
            return state
        pivot = state.mean
    # NaN, infinity or overflow: merging value by value copes with all of them.
    state = empty()
    for i in range(values.size):
        weight = 1.0 if weights is None else weights[i]
        if weight > 0:
            state = merge(state, observation(np.float64(values[i]), 0.0, weight))
    return state


@strict
def fold(state: State, values: Array, weights: Array | None) -> State:
    """Merge adjacent floats into a state. Weights must be finite, and zero skips a value."""
    for start in range(0, values.size, BLOCK):
        block = values[start : start + BLOCK]
        if weights is None:
            state = merge(state, _block(block, None))
        else:
            state = merge(state, _block(block, weights[start : start + BLOCK]))
    return state
