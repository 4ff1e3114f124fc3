"""Builds the tree of tasks."""

from __future__ import annotations

import inspect
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._accumulators.base import Accumulator
from .._accumulators.moments import Moments
from .._extras import require
from .._input.arguments import reduced_axes, whole_number
from .._input.labels import as_label_batch
from .._input.sources import as_real_batch
from . import _tasks

dask = require("dask", extra="dask")
arrays = require("dask.array", extra="dask")

Index = tuple[int, ...]


def summarize(
    collection: Any, accumulator: Accumulator, *, split_every: int = 8, **options: Any
) -> Any:
    """Return a Delayed that computes a new accumulator: the given one plus the collection.

    The options are the other arguments of the accumulator's `update`: `weights`, `labels` or
    `y_pred`. Each is a collection with the same rows, or the name of a data frame's column, which
    is then left out of the values. Each task merges at most `split_every` states.

    >>> import dask.array as da
    >>> from pkafast.dask import summarize
    >>> values = da.arange(6, chunks=4)
    >>> summarize(values, pk.Grouped(), labels=values % 2).compute().mean()
    array([2., 3.])
    """
    if not isinstance(accumulator, Accumulator):
        raise TypeError(f"expected an accumulator, such as Moments(), not {accumulator!r}")
    fan_in, blank = whole_number("split_every", split_every, 2, 2**31), accumulator._blank()
    options = {key: value for key, value in options.items() if value is not None}
    inspect.signature(blank.update).bind(collection, **options)  # type: ignore[attr-defined]
    if isinstance(collection, arrays.Array):
        total = _reduce_array(collection, blank, options, fan_in)
    elif hasattr(collection, "divisions") and dask.is_dask_collection(collection):
        total = _reduce_frame(collection, blank, options, fan_in)
    else:
        raise TypeError(f"expected a Dask array or data frame, not {type(collection).__name__}")
    return dask.delayed(_tasks.merge_states)(accumulator.copy(), total)


def _tree(states: list[Any], fan_in: int) -> Any:
    while len(states) > 1:
        starts = range(0, len(states), fan_in)
        states = [dask.delayed(_tasks.merge_states)(*states[i : i + fan_in]) for i in starts]
    return states[0]


def _axes(blank: Accumulator, ndim: int) -> tuple[int, ...]:
    return reduced_axes(blank._axis if isinstance(blank, Moments) else 0, ndim)


def _reduce_frame(frame: Any, blank: Accumulator, options: dict[str, Any], fan_in: int) -> Any:
    if 0 not in _axes(blank, frame.ndim):
        raise ValueError("a data frame's rows must be reduced: use axis=0 or axis=None")
    parts, columns = frame.to_delayed(), {}
    for key, value in options.items():
        if isinstance(value, str) and value not in getattr(frame, "columns", ()):
            raise ValueError(f"{key}={value!r} is not a column of the data frame")
        if isinstance(value, str) or np.isscalar(value):
            columns[key] = [value] * len(parts)
        elif getattr(value, "divisions", None) == frame.divisions:
            columns[key] = value.to_delayed()
        else:
            raise ValueError(
                f"{key} must be a column's name, or be partitioned like the data frame"
            )
    leaf = dask.delayed(_tasks.summarize_chunk)
    return _tree(
        [
            leaf(blank, part, {key: it[i] for key, it in columns.items()})
            for i, part in enumerate(parts)
        ],
        fan_in,
    )


def _aligned(name: str, value: Any, values: Any, axes: tuple[int, ...]) -> Callable[[Index], Any]:
    """Return what finds the block of an argument that goes with a block of the values."""
    if isinstance(value, str):
        raise TypeError(f"{name} can name a column only in a data frame")
    if not dask.is_dask_collection(value):
        batch = as_label_batch(value) if name == "labels" else as_real_batch(value, name)
        value = arrays.from_array(batch.to_numpy(), chunks=-1, asarray=False, name=False)
    elif not isinstance(value, arrays.Array):
        raise TypeError(f"{name} must be an array, as the values are")
    follows = tuple(range(values.ndim)) if value.ndim == values.ndim else axes if value.ndim else ()
    if value.ndim != len(follows):
        raise ValueError(f"{name} has shape {value.shape}, which does not fit {values.shape}")

    chunks = {}
    for own, axis in enumerate(follows):
        length, wanted = value.shape[own], values.shape[axis]
        if math.isnan(length + wanted):
            # Unknown sizes cannot be rechunked. Each update still checks its own lengths.
            if value.numblocks[own] != values.numblocks[axis]:
                raise ValueError(f"{name} must be chunked like the values, whose sizes are unknown")
        elif length == wanted or (length == 1 and name == "weights"):
            chunks[own] = values.chunks[axis] if length == wanted else -1
        else:
            raise ValueError(f"{name} has shape {value.shape}, which does not fit {values.shape}")
    blocks = value.rechunk(chunks).to_delayed()
    return lambda index: blocks[
        tuple(index[axis] % n for axis, n in zip(follows, blocks.shape, strict=True))
    ]


def _reduce_array(values: Any, blank: Accumulator, options: dict[str, Any], fan_in: int) -> Any:
    axes = _axes(blank, values.ndim)
    kept = [axis for axis in range(values.ndim) if axis not in axes]
    if not isinstance(blank, Moments):
        # The other accumulators need whole rows.
        values, kept = values.rechunk(dict.fromkeys(kept, -1)), []
    blocks = values.to_delayed()
    arguments = {key: _aligned(key, value, values, axes) for key, value in options.items()}

    def leaf(index: Index) -> Any:
        own = {key: block_at(index) for key, block_at in arguments.items()}
        return dask.delayed(_tasks.summarize_chunk)(blank, blocks[index], own)

    def assemble(chosen: dict[int, int]) -> Any:
        """Reduce the blocks at chosen places on the first kept axes, and join along the others."""
        if len(chosen) < len(kept):
            axis = kept[len(chosen)]
            parts = [assemble(chosen | {axis: i}) for i in range(blocks.shape[axis])]
            return dask.delayed(_tasks.join_cells)(len(chosen), *parts)
        places = (
            [chosen[axis]] if axis in chosen else range(n) for axis, n in enumerate(blocks.shape)
        )
        return _tree([leaf(index) for index in itertools.product(*places)], fan_in)

    return assemble({})
