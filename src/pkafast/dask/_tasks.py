"""What the workers run. No task changes its arguments, so any of them can be run again."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._accumulators.base import Accumulator
from .._accumulators.moments import Moments
from ._labelled import Dims, wrapped
from ._rows import Pairing, paired


@dataclass(frozen=True)
class Fit:
    """How an argument lies against an array of values."""

    follows: tuple[int, ...]  # the values' axis for each of its own
    stretched: tuple[int, ...]  # those along which one entry serves for all
    dims: Dims | None


@dataclass(frozen=True)
class BlockJob:
    """What is the same for every block of an array."""

    blank: Accumulator
    dims: Dims | None
    axes: tuple[int, ...]
    fits: dict[str, Fit]
    constants: dict[str, Any]


@dataclass(frozen=True)
class PartitionJob:
    """What is the same for every partition of a data frame."""

    blank: Accumulator
    columns: dict[str, str]
    pairings: dict[str, Pairing]
    constants: dict[str, Any]


@dataclass(frozen=True)
class Cells:
    """A state and the shape that it stands for, which it does not know until it has any weight."""

    state: Any
    shape: tuple[int, ...]


def with_keys_apart(options: dict[str, Any]) -> dict[str, Any]:
    """Make each of a list of key collections an argument of its own, as in `labels[0]`."""
    keys = options.get("labels")
    kinds = set(map(type, keys)) if isinstance(keys, list | tuple) else set()
    if keys is None or not any(hasattr(kind, "__dask_graph__") for kind in kinds):
        return options
    others = {name: value for name, value in options.items() if name != "labels"}
    return others | {f"labels[{k}]": key for k, key in enumerate(keys)}


def _with_keys_together(arguments: dict[str, Any]) -> dict[str, Any]:
    others = {name: value for name, value in arguments.items() if not name.startswith("labels[")}
    keys = [arguments[f"labels[{k}]"] for k in range(len(arguments) - len(others))]
    return others | {"labels": keys} if keys else others


def _state_of(blank: Any, values: Any, arguments: dict[str, Any]) -> Any:
    state = blank.copy()
    returned = state.update(values, **_with_keys_together(arguments))
    # A subclass's `update` may return nothing.
    return returned if isinstance(returned, Accumulator) else state


def summarize_partition(job: PartitionJob, partitions: tuple[Any, ...]) -> Any:
    """Return the state of one partition, which comes with those of its arguments."""
    values, *others = partitions
    arguments = job.constants | {name: values[column] for name, column in job.columns.items()}
    for (name, pairing), part in zip(job.pairings.items(), others, strict=True):
        arguments[name] = paired(name, part, values, pairing)
    if job.columns:
        values = values.drop(columns=list(job.columns.values()))
    weights = arguments.get("weights")
    if isinstance(job.blank, Moments) and values.ndim == 2 and hasattr(weights, "to_frame"):
        # A column of weights goes with every value of its row, whichever axes are reduced.
        arguments["weights"] = arguments["weights"].to_frame()
    return _state_of(job.blank, values, arguments)


def summarize_block(job: BlockJob, block: Any, *others: Any) -> Cells:
    """Return the state of one block of an array."""
    shape, arguments = np.shape(block), dict(job.constants)
    for (name, fit), other in zip(job.fits.items(), others, strict=True):
        # `update` would stretch a block that merely happens to have one row.
        if np.shape(other) != tuple(1 if i in fit.stretched else shape[i] for i in fit.follows):
            raise ValueError(
                f"a block of {name} has shape {np.shape(other)}, which does not fit {shape}: "
                "call compute_chunk_sizes() on both"
            )
        arguments[name] = wrapped(other, fit.dims)
        if job.dims and fit.dims and fit.follows != job.axes and len(fit.dims) < len(shape):
            sizes = dict(zip(job.dims, shape, strict=True))
            arguments[name] = wrapped(arguments[name].variable.set_dims(sizes).data, job.dims)
    state = _state_of(job.blank, wrapped(block, job.dims), arguments)
    return Cells(state, tuple(n for axis, n in enumerate(shape) if axis not in job.axes))


def merge_states(first: Any, *others: Any) -> Any:
    """Return the state of all their data."""
    merged = first.copy()
    merged.merge(*others)
    return merged


def merge_cells(*parts: Cells) -> Cells:
    """Return the state of blocks that share their cells."""
    return Cells(merge_states(*(part.state for part in parts)), parts[0].shape)


def join_cells(axis: int, *parts: Cells) -> Cells:
    """Return one state with the cells of several, laid along a kept axis."""
    if len(parts) == 1:
        return parts[0]
    first, *others = (part.state for part in parts)
    shape = list(parts[0].shape)
    shape[axis] = sum(part.shape[axis] for part in parts)
    return Cells(first._joined(others, axis, [part.shape for part in parts]), tuple(shape))
