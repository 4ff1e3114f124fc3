"""Finds the shuffles in a finished graph, by the names of their tasks.

Dask optimises each array that is made from a data frame by itself, so each gets its own copy of
the frame's shuffles. No index is left by which to match their rows.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

# These leave rows in the order in which they happened to arrive.
_UNORDERED = ("diskshuffle-", "p2pshuffle-", "hashjoinp2p-")
_ORDERED = ("taskshuffle-", "simpleshuffle-")


def _task_counts(keys: Iterable[Any], kinds: tuple[str, ...]) -> dict[str, int]:
    counts = Counter(str(key[0]) for key in keys if isinstance(key, tuple))
    return {name: n for name, n in counts.items() if any(kind in name for kind in kinds)}


def unordered_shuffles(keys: Iterable[Any]) -> set[str]:
    """Return the names of the shuffles whose order of rows changes from run to run."""
    return set(_task_counts(keys, _UNORDERED))


def _keys(array: Any) -> list[Any]:
    graph = array.__dask_graph__()
    if not hasattr(graph, "layers"):
        return list(graph)
    return [key for layer in graph.layers.values() if layer.is_materialized() for key in layer]


def require_same_order(name: str, value: Any, values: Any) -> None:
    """Refuse an array whose rows a shuffle may have left in another order than the values'."""
    own, theirs = _keys(value), _keys(values)
    differ = unordered_shuffles(own) != unordered_shuffles(theirs)
    a, b = _task_counts(own, _ORDERED), _task_counts(theirs, _ORDERED)
    if a and b and a != b:
        # Separate task-based shuffles agree only if they cut the rows in the same places.
        differ |= sorted(a.values()) != sorted(b.values())
        differ |= str(value.chunks[0]) != str(values.chunks[0])  # as text, NaN equals NaN
    if differ:
        raise ValueError(
            f"{name} and the values did not go through the same shuffle, so their rows may be in "
            "different orders: pass the data frame's columns instead of arrays, slice both from "
            "one array, or persist() the frame before making arrays of it"
        )
