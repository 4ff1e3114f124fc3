"""What the plans for arrays and for data frames share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._accumulators.base import Accumulator
from .._accumulators.exact import Exact
from .._accumulators.moments import Moments
from .._accumulators.window import Window
from .._core import reduced_axes
from .._extras import require
from ._labelled import Dims

dask = require("dask", extra="dask")

# A subclass's `update` may take other options, which need not be data.
DATA_OPTIONS = ("weights", "labels", "y_pred", "times")


def axes_of(blank: Accumulator, ndim: int, dims: Dims | None = None) -> tuple[int, ...]:
    """Return the axes that the accumulator reduces."""
    if isinstance(blank, Moments | Exact):
        return reduced_axes(blank._axis, ndim, dims)
    axis = blank._axis if isinstance(blank, Window) else None
    return reduced_axes(0 if axis is None else axis, ndim, dims)


def tree(merge: Callable[..., Any], states: list[Any], fan_in: int) -> Any:
    """Return the task that merges all the states, at most `fan_in` at a time."""
    while len(states) > 1:
        starts = range(0, len(states), fan_in)
        states = [dask.delayed(merge)(*states[i : i + fan_in]) for i in starts]
    return states[0]
