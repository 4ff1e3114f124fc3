"""What the workers run. No task changes its arguments, so any of them can be run again."""

from __future__ import annotations

from typing import Any

from .._accumulators.moments import Moments


def summarize_chunk(blank: Any, chunk: Any, arguments: dict[str, Any]) -> Any:
    """Return the state of one chunk. An argument that is a string names one of its columns."""
    named = {key: name for key, name in arguments.items() if isinstance(name, str)}
    if named:
        arguments = arguments | {key: chunk[name] for key, name in named.items()}
        chunk = chunk.drop(columns=list(named.values()))
    weights = arguments.get("weights")
    if isinstance(blank, Moments) and chunk.ndim == 2 and hasattr(weights, "to_frame"):
        # A column of weights goes with every value of its row, whichever axes are reduced.
        arguments = arguments | {"weights": weights.to_frame()}  # type: ignore[union-attr]
    return blank.copy().update(chunk, **arguments)


def merge_states(first: Any, *others: Any) -> Any:
    """Return the state of all their data."""
    return first.copy().merge(*others)


def join_cells(axis: int, *parts: Moments) -> Moments:
    """Return one accumulator with the cells of several, laid along a kept axis."""
    return parts[0]._joined(parts[1:], axis)
