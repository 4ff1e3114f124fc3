"""A chain of tasks, in which each takes a part of the rows and the state that the last one left."""

from __future__ import annotations

import operator
import uuid
from collections.abc import Callable, Sequence
from typing import Any

from .._extras import require
from .._online.online import Online

graphs = require("dask.highlevelgraph", extra="dask")

# Gives the arguments of `Online.extend` for a part: the series, the times and the labels.
Arguments = Callable[..., tuple[Sequence[Any], Any, Any]]


def _link(arguments_of: Arguments, before: Online, *part: Any) -> tuple[Online, Any]:
    """The state is copied, so that the task can be run again."""
    series, times, by = arguments_of(*part)
    after = before.copy()
    return after, after.extend(*series, times=times, by=by)


def new_name() -> str:
    """Return a name for the results of a chain."""
    return f"extend-{uuid.uuid4().hex}"


def chain(
    online: Online,
    arguments_of: Arguments,
    parts: Sequence[Sequence[Any]],
    keys: Sequence[Any],
    convert: Callable[[Any], Any] | None = None,
) -> Any:
    """Return a graph with these keys for the results, each converted if need be.

    A part is some delayed objects, and all of those share one graph. One layer holds all the
    links: with a layer for each, building the graph would take quadratic time.
    """
    name = keys[0][0]
    job, links, states = (f"{role}-{name}" for role in ("job", "link", "state"))
    layer: dict[Any, Any] = {job: arguments_of, (states, 0): online}
    for i, (part, key) in enumerate(zip(parts, keys, strict=True)):
        layer[links, i] = (_link, job, (states, i), *(it.key for it in part))
        layer[states, i + 1] = (operator.getitem, (links, i), 0)
        result = (operator.getitem, (links, i), 1)
        layer[key] = (convert, result) if convert else result
    return graphs.HighLevelGraph.from_collections(name, layer, dependencies=[parts[0][0]])


def one_key_or_several(keys: Sequence[Any]) -> Any:
    """Return the argument `by` for some columns of keys."""
    return keys[0] if len(keys) == 1 else list(keys) or None
