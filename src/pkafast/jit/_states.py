"""The kinds of state that `pkafast.jit` takes, and how to tell them by their Numba types."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._numba import kinds
from .._numba.compile import generic, inlined, numba
from .._numba.state import State

BIN = np.dtype(
    [("count", np.int64), *((name, np.float64) for name in State._fields[1:])], align=True
)
# With a dtype of its own, a covariance cannot be mistaken for data.
COVARIANCE = np.dtype([("covariance", np.float64)], align=True)

_WANTED = "a State, bins or a covariance from pkafast.jit"


def _has_dtype(element: Any, dtype: np.dtype[Any]) -> bool:
    return isinstance(element, numba.types.Record) and element.dtype == dtype


def is_value(kind: Any) -> bool:
    """Tell whether it is a State, or at times None."""
    return getattr(kinds.unless_optional(kind), "instance_class", None) is State


def is_bin(kind: Any) -> bool:
    """Tell whether it is one element of some bins."""
    return _has_dtype(kind, BIN)


def are_bins(kind: Any) -> bool:
    """Tell whether it is an array of states."""
    return isinstance(kind, numba.types.Array) and is_bin(kind.dtype)


def is_covariance(kind: Any) -> bool:
    """Tell whether it is the state of a covariance."""
    return isinstance(kind, numba.types.Array) and _has_dtype(kind.dtype, COVARIANCE)


def for_kind(kind: Any, value: Any, one_bin: Any, bins: Any, covariance: Any) -> Any:
    """Return whichever of the others suits this kind of state."""
    if is_value(kind):
        return value
    if is_bin(kind):
        return one_bin
    kinds.require(are_bins(kind) or is_covariance(kind), "the state", _WANTED, kind)
    return bins if are_bins(kind) else covariance


def require_writable(kind: Any) -> None:
    """Numba treats a global array as a constant, which is the usual way to get a read-only one."""
    wanted = "writable: pass it as an argument, or copy it"
    kinds.require(getattr(kind, "mutable", True) or is_value(kind), "the state", wanted, kind)


@generic
def as_value(state: Any) -> Any:
    """Return a bin or a State as a State that is not None, and has the types that C expects."""
    return _copy_of_bin if is_bin(state) else _copy_of_value


def _copy_of_value(state: Any) -> State:
    return State(
        np.int64(state.count),  # type: ignore[arg-type]
        np.float64(state.weight),
        np.float64(state.weight_low),
        np.float64(state.sum_of_weights_squared),
        np.float64(state.mean),
        np.float64(state.mean_low),
        np.float64(state.sum_of_deltas_squared),
        np.float64(state.sum_of_deltas_squared_low),
    )


def _copy_of_bin(state: Any) -> State:
    return State(
        state["count"],
        state["weight"],
        state["weight_low"],
        state["sum_of_weights_squared"],
        state["mean"],
        state["mean_low"],
        state["sum_of_deltas_squared"],
        state["sum_of_deltas_squared_low"],
    )


@inlined
def set_bin(one: Any, state: State) -> State:
    """Overwrite a bin. Return the state, since Numba would return only a copy of the bin."""
    one["count"] = state.count
    one["weight"] = state.weight
    one["weight_low"] = state.weight_low
    one["sum_of_weights_squared"] = state.sum_of_weights_squared
    one["mean"] = state.mean
    one["mean_low"] = state.mean_low
    one["sum_of_deltas_squared"] = state.sum_of_deltas_squared
    one["sum_of_deltas_squared_low"] = state.sum_of_deltas_squared_low
    return state
