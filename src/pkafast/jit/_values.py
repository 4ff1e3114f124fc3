"""Changes a state by a batch, by another state, or by age."""

from __future__ import annotations

import operator
from typing import Any

from .._input.piece import Array
from .._numba import interface, kinds
from .._numba.compile import generic, inlined, overload, spliced
from .._numba.refusals import checked
from .._numba.state import State, checked_merge, empty
from ._states import (
    as_value,
    for_kind,
    is_value,
    require_writable,
    set_bin,
)


def _update_value(state: State, x: Array, weights: Any) -> Any:
    return interface.try_update(as_value(state), x, weights, False)


def _update_bin(state: Any, x: Array, weights: Any) -> Any:
    status, after = interface.try_update(as_value(state), x, weights, False)
    return status, set_bin(state, after)


def _update_bins(state: Array, x: Array, weights: Any) -> Any:
    return interface.try_update_bins(state, x, weights)


def _update_covariance(state: Array, x: Array, weights: Any) -> Any:
    return interface.try_update_covariance(state, x, weights, False)


@generic
def _update(state: Any, x: Any, weights: Any) -> Any:
    kinds.require_array("x", x)
    kinds.require_weights("weights", weights)
    require_writable(state)
    return for_kind(state, _update_value, _update_bin, _update_bins, _update_covariance)


@spliced
def update(state: Any, x: Array, weights: Array | None = None) -> Any:
    """Add an array to a state.

    Parameters
    ----------
    state : State, bins or covariance
        The summary of the old data. Bins and a covariance are changed in place.
    x : ndarray
        New values of any real dtype. A NaN makes the results NaN. A `State` takes any shape. For
        bins and a covariance, each row is one observation.
    weights : ndarray, optional
        One for each observation. They must be finite and not negative.

    Returns
    -------
    State, bins or covariance
        The summary of the old data and `x` together.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.var(jit.update(jit.summarize(np.array([1, 2])), np.array([6, 7])))
    6.5
    """
    return checked(_update(state, x, weights))


@spliced
def summarize(x: Array, weights: Array | None = None) -> State:
    """Summarise an array.

    Parameters
    ----------
    x : ndarray
        Values of any shape and real dtype. A NaN makes the results NaN.
    weights : ndarray, optional
        One for each value. They must be finite and not negative.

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
    return checked(_update(empty(), x, weights))  # type: ignore[no-any-return]


def _merge_values(a: Any, b: Any) -> Any:
    return checked_merge(as_value(a), as_value(b))


def _merge_bins(a: Array, b: Array) -> Any:
    return interface.merge_bins(a.copy(), b)


def _merge_covariances(a: Array, b: Array) -> Any:
    return interface.merge_covariance(a.copy(), b)


@generic
def _merge(a: Any, b: Any) -> Any:
    choices = _merge_values, _merge_values, _merge_bins, _merge_covariances
    chosen = for_kind(a, *choices)
    kinds.require(for_kind(b, *choices) is chosen, "b", "the same kind of state as a", b)
    return chosen


@inlined
def merge(a: Any, b: Any) -> Any:
    """Combine two states into a new one. For a `State`, `a + b` does the same.

    Parameters
    ----------
    a, b : State, bins or covariance
        The summaries of two sets of data. They are of one kind and shape.

    Returns
    -------
    State, bins or covariance
        The summary of both sets together.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.var(jit.merge(jit.summarize(np.array([1, 2])), jit.summarize(np.array([6, 7]))))
    6.5
    """
    return _merge(a, b)


def _compile_sum(a: Any, b: Any) -> Any:
    return _merge_values if is_value(a) and is_value(b) else None


overload(operator.add, strict=False)(_compile_sum)
overload(operator.iadd, strict=False)(_compile_sum)


def _decay_value(state: State, factor: float) -> Any:
    return interface.decay(as_value(state), factor)


def _decay_bin(state: Any, factor: float) -> Any:
    return set_bin(state, interface.decay(as_value(state), factor))


def _decay_bins(state: Array, factor: float) -> Any:
    return interface.decay_bins(state, factor)


def _decay_covariance(state: Array, factor: float) -> Any:
    return interface.decay_covariance(state, factor)


@generic
def _decay(state: Any, factor: Any) -> Any:
    kinds.require_number("the decay factor", factor)
    require_writable(state)
    return for_kind(state, _decay_value, _decay_bin, _decay_bins, _decay_covariance)


@inlined
def decay(state: Any, factor: float) -> Any:
    """Multiply the weight of all data so far by a factor, so that newer data counts for more.

    Parameters
    ----------
    state : State, bins or covariance
        The summary of some data. Bins and a covariance are changed in place.
    factor : float
        From 0 to 1.

    Returns
    -------
    State, bins or covariance
        The summary with less weight. Its count stays.

    Examples
    --------
    >>> from pkafast import jit
    >>> jit.mean(jit.push(jit.decay(jit.summarize(np.array([1, 1])), 0.5), 5))
    3.0
    """
    return _decay(state, factor)
