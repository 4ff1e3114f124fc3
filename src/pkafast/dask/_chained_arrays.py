"""Builds the chain of an `Online` for arrays, with or without xarray's names."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _core
from .._extras import require
from .._input.headings import heading_of
from .._input.likeness import is_column
from .._input.sources import as_real_batch
from .._online.online import Online
from .._online.options import FixedDuration
from .._openers.facts import Outline, whole_reals
from ._arrays import joint_blocks, sliceable
from ._labelled import Dims, lined_up, unwrapped, wrapped
from ._links import chain, new_name, one_key_or_several
from ._shuffles import require_same_order

dask = require("dask", extra="dask")
arrays = require("dask.array", extra="dask")


@dataclass(frozen=True)
class BlockArguments:
    """Takes a block of each series, then of any times, and then of each key."""

    dims: tuple[Dims | None, ...]
    has_times: bool

    def __call__(self, *blocks: Any) -> tuple[Sequence[Any], Any, Any]:
        series, rest = list(map(wrapped, blocks, self.dims)), list(blocks[len(self.dims) :])
        times = rest.pop(0) if self.has_times else None
        return series, times, one_key_or_several(rest)


def extend_arrays(online: Online, series: Sequence[Any], times: Any, by: Any) -> Any:
    """Return the lazy results."""
    values = [_as_dask(it, "values") for it in series]
    dims = [unwrapped(it)[1] for it in series]
    x, *rest = map(_outline, values, dims)
    y = rest[0] if rest else None
    has_rows = online.names is not None
    axis, shape, dtype = _core.line_up(x, y, online._options["axis"], has_rows, False)
    for given in series:
        _require_fit(online, given, len(shape), axis)
    # A vector beside a table lies along its rows.
    along = [axis if it.ndim == len(shape) else 0 for it in values]
    model = next((it for it in series if hasattr(it, "dims") and it.ndim == len(shape)), None)
    if times is None and model is not None and _has_duration(online):
        times = model.indexes.get(model.dims[axis])

    is_list_of_keys = isinstance(by, list | tuple) and any(map(dask.is_dask_collection, by))
    keys = by if is_list_of_keys else [by]
    beside = [("times", times), *(("by", key) for key in keys)]
    others = [(role, _beside(role, it, model, axis)) for role, it in beside if it is not None]
    operands = [*zip(["the first series", "the second series"], values, strict=False), *others]
    along += [0] * len(others)
    for other in series:
        if model is not None and hasattr(other, "dims"):
            lined_up("a series", other, model, (axis,))

    leader = next(i for i, it in enumerate(series) if dask.is_dask_collection(it))
    rows = values[leader].chunks[along[leader]]
    for role, operand in operands:
        require_same_order(role, operand, values[leader])
    cut = [_cut_like(*operand, own, rows) for operand, own in zip(operands, along, strict=True)]
    parts = list(zip(*(blocks.flat for blocks in joint_blocks(*cut)), strict=True))

    name = new_name()
    results = [(name, *(i * (k == axis) for k in range(len(shape)))) for i in range(len(rows))]
    arguments_of = BlockArguments(tuple(dims), times is not None)
    chunks = [rows if k == axis else (length,) for k, length in enumerate(shape)]
    graph = chain(online, arguments_of, parts, results, np.asarray)
    result = arrays.Array(graph, name, chunks, meta=np.zeros((0,) * len(shape), dtype))
    if model is None or model.shape != result.shape:
        return result
    return type(model)(result, model.coords, model.dims, model.name)


def _require_fit(online: Online, given: Any, rank: int, axis: int) -> None:
    """Check what a container says of itself, since the tasks get only its numbers."""
    if isinstance(given, arrays.Array):
        return
    if hasattr(given, "dims") and given.ndim == rank:
        no_rows = given.isel({given.dims[axis]: slice(0)})
        given = no_rows.copy(data=np.zeros(no_rows.shape))
    elif dask.is_dask_collection(given):
        return
    batch = whole_reals(given, "values")
    has_rows = batch.caption.names is not None or is_column(given)
    if has_rows and axis != 0 and online._options["axis"] is None:
        raise ValueError(
            "a data frame or a column has its rows along the first axis, and an array along the "
            "last: give Online an axis"
        )
    if len(batch.shape) == rank:
        online._heading.agreed(heading_of(batch, [k for k in range(rank) if k != axis]))


def _has_duration(online: Online) -> bool:
    return any(isinstance(it, FixedDuration) for it in online._options.values())


def _as_dask(given: Any, role: str) -> Any:
    data = unwrapped(given)[0]
    if isinstance(data, arrays.Array):
        return data
    if dask.is_dask_collection(data):
        raise TypeError(f"{role} must be an array, as the other arguments are")
    whole = as_real_batch(data, role).to_numpy() if role == "values" else sliceable(data)
    return arrays.from_array(whole, chunks=-1, asarray=False, name=False)


def _outline(array: Any, dims: Dims | None) -> Outline:
    """A length that is not known is checked by each task."""
    return tuple(2 if math.isnan(it) else it for it in array.shape), dims, array.dtype


def _beside(role: str, given: Any, model: Any, axis: int) -> Any:
    if isinstance(given, str):
        raise TypeError(f"{role} can name a column only in a data frame")
    if model is not None and hasattr(given, "dims"):
        given = lined_up(role, given, model, (axis,))
    return _as_dask(given, role)


def _cut_like(role: str, array: Any, axis: int, rows: tuple[float, ...]) -> Any:
    """Return an array with whole rows in each block, and these numbers of them."""
    chunks: dict[int, Any] = {k: -1 for k in range(array.ndim) if k != axis}
    if math.isnan(sum(rows) + array.shape[axis]):
        if array.numblocks[axis] != len(rows):
            raise ValueError(
                f"{role} must be chunked like the values, whose sizes are unknown: "
                "call compute_chunk_sizes() on both"
            )
    elif array.shape[axis] == sum(rows):
        chunks[axis] = rows
    else:
        raise ValueError(
            f"there are {sum(rows)} rows of values, but {role} has shape {array.shape}"
        )
    return array.rechunk(chunks)
