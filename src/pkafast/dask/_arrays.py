"""Builds the tasks for an array, with or without xarray's names."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from .._accumulators.base import Accumulator
from .._accumulators.moments import Moments
from .._extras import require
from .._input.batch import Batch, Coding, ColumnSource
from .._input.labels.keys import open_labels
from .._input.precision import as_objects
from .._input.sources import as_real_batch
from .._input.streams import whole_batch
from .._openers.reductions import Axes
from . import _tasks
from ._labelled import lined_up, unwrapped
from ._plan import DATA_OPTIONS, axes_of, tree
from ._shuffles import require_same_order

dask = require("dask", extra="dask")
arrays = require("dask.array", extra="dask")
graphs = require("dask.highlevelgraph", extra="dask")
Delayed = require("dask.delayed", extra="dask").Delayed


def reduce_array(collection: Any, blank: Accumulator, options: dict[str, Any], fan_in: int) -> Any:
    """Return the task that gives the state of a Dask array, or of a DataArray that holds one."""
    original, dims = unwrapped(collection)
    axes = axes_of(blank, original.ndim, dims)
    values = _rechunked(original, blank, axes)
    kept = [i for i in range(values.ndim) if i not in axes] if isinstance(blank, Moments) else []

    constants, fits, arguments = {}, {}, []
    for name, value in options.items():
        if isinstance(value, str) and name in DATA_OPTIONS:
            raise TypeError(f"{name} can name a column only in a data frame")
        if np.isscalar(value):
            constants[name] = value
            continue
        argument, fits[name] = _argument(name, value, collection, axes)
        if argument.size != 1:
            require_same_order(name, argument, original)
        arguments.append(_chunked_like(name, argument, values, fits[name]))

    blocks, *others = joint_blocks(values, *arguments)
    job = dask.delayed(_tasks.BlockJob(blank, dims, axes, fits, constants), traverse=False)

    def leaf(index: tuple[int, ...]) -> Any:
        own = [
            argument_blocks[
                tuple(0 if axis in fit.stretched else index[axis] for axis in fit.follows)
            ]
            for argument_blocks, fit in zip(others, fits.values(), strict=True)
        ]
        return dask.delayed(_tasks.summarize_block)(job, blocks[index], *own)

    def assemble(chosen: dict[int, int]) -> Any:
        """Reduce the blocks at chosen places on the first kept axes, and join along the others."""
        if len(chosen) < len(kept):
            axis = kept[len(chosen)]
            parts = [assemble(chosen | {axis: i}) for i in range(blocks.shape[axis])]
            return dask.delayed(_tasks.join_cells)(len(chosen), *parts)
        places = (
            [chosen[axis]] if axis in chosen else range(n) for axis, n in enumerate(blocks.shape)
        )
        return tree(
            _tasks.merge_cells, [leaf(index) for index in itertools.product(*places)], fan_in
        )

    return assemble({}).state


def joint_blocks(*collections: Any) -> list[Any]:
    """Return the blocks of each array. Optimised one by one, each would rerun the shared tasks."""
    keys = [list(dask.core.flatten(collection.__dask_keys__())) for collection in collections]
    merged = graphs.HighLevelGraph.merge(
        *(collection.__dask_graph__() for collection in collections)
    )
    layer = f"blocks-{dask.base.tokenize(*(collection.name for collection in collections))}"
    graph = graphs.HighLevelGraph.from_collections(layer, arrays.optimize(merged, keys))
    return [
        np.fromiter((Delayed(key, graph, layer=layer) for key in own), object).reshape(
            collection.numblocks
        )
        for own, collection in zip(keys, collections, strict=True)
    ]


def _rechunked(values: Any, blank: Accumulator, axes: Axes) -> Any:
    """Return the values with whole rows in each block, if the accumulator needs that."""
    whole = {i: -1 for i in range(values.ndim) if i not in axes and values.numblocks[i] > 1}
    if not isinstance(blank, Moments):
        return values.rechunk(whole)
    if type(blank).update is Moments.update or not whole or math.isnan(values.size):
        return values
    # Another `update` may look across the cells. Shorter blocks make up for the wider ones.
    return values.rechunk(whole | ({} if values.dtype.hasobject else dict.fromkeys(axes, "auto")))


def _argument(name: str, value: Any, collection: Any, axes: Axes) -> tuple[Any, _tasks.Fit]:
    """Return an argument as a Dask array, and how it lies against the values."""
    values, dims = unwrapped(collection)
    value, own_dims = unwrapped(given := value)
    if dims is not None and own_dims is not None:
        value, own_dims = unwrapped(lined_up(name, given, collection, axes))
    if not dask.is_dask_collection(value):
        if own_dims is None:
            value = (
                sliceable(value)
                if name.startswith(("labels", "times"))
                else as_real_batch(value, name).to_numpy()
            )
        value = arrays.from_array(value, chunks=-1, asarray=False, name=False)
    elif not isinstance(value, arrays.Array):
        raise TypeError(f"{name} must be an array, as the values are")

    if dims is not None and own_dims is not None:
        follows = tuple(map(dims.index, own_dims))
    elif value.ndim == values.ndim:
        follows = tuple(range(values.ndim))
    else:
        follows = axes if value.ndim else ()
    if value.ndim != len(follows):
        raise ValueError(f"{name} has shape {value.shape}, which does not fit {values.shape}")
    lengths = zip(follows, value.shape, strict=True)
    stretched = tuple(axis for axis, n in lengths if n == 1 and name == "weights")
    return value, _tasks.Fit(follows, stretched, own_dims)


def sliceable(labels: Any) -> Any:
    """Return labels that are in memory as one array, whose parts are still the same labels."""
    batch = whole_batch(open_labels(labels))
    if not (isinstance(batch.makeup, Coding | ColumnSource) or batch.unrounded()):
        return batch.to_numpy()
    return np.fromiter(_boxed(batch), object, batch.shape[0])


def _boxed(batch: Batch) -> Iterable[Any]:
    if isinstance(batch.makeup, ColumnSource):
        return zip(*map(_boxed, map(batch.makeup.column_at, range(batch.shape[1]))), strict=True)
    if not isinstance(batch.makeup, Coding):
        values, _, hidden, *_ = (batch.unrounded() or batch).gather()
        items = np.fromiter(values, object) if values.dtype.kind in "Mm" else as_objects(values)
        return items if hidden is None else np.where(hidden, np.array(None), items)
    codes, absent, look_up, _ = batch.makeup
    piece = codes.gather()
    present = piece.values != absent
    present = present if piece.hidden is None else present & ~piece.hidden
    labels = np.full(len(present), None)
    labels[present] = np.fromiter(look_up(piece.values[present].astype(np.int64)), object)
    return labels


def _chunked_like(name: str, value: Any, values: Any, fit: _tasks.Fit) -> Any:
    chunks = {}
    for own, axis in enumerate(fit.follows):
        length, wanted = value.shape[own], values.shape[axis]
        if axis in fit.stretched:
            chunks[own] = -1
        elif math.isnan(length + wanted):
            # Unknown sizes cannot be rechunked. Each task still checks its own lengths.
            if value.numblocks[own] != values.numblocks[axis]:
                raise ValueError(
                    f"{name} must be chunked like the values, whose sizes are unknown: "
                    "call compute_chunk_sizes() on both"
                )
        elif length == wanted:
            chunks[own] = values.chunks[axis]
        else:
            raise ValueError(f"{name} has shape {value.shape}, which does not fit {values.shape}")
    return value.rechunk(chunks)
