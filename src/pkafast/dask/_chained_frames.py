"""Builds the chain of an `Online` for data frames and series."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._extras import require
from .._online.online import Online
from ._expressions import is_partitioned_like, joint_partitions
from ._links import chain, new_name, one_key_or_several
from ._rows import Pairing, paired

dask = require("dask", extra="dask")

SECOND = "the second series"


@dataclass(frozen=True)
class PartitionArguments:
    """Picks the arguments of `Online.extend` from a tuple of partitions."""

    roles: tuple[str, ...]
    columns: dict[str, Any]
    pairings: dict[str, Pairing]

    def __call__(self, partitions: tuple[Any, ...]) -> tuple[Sequence[Any], Any, Any]:
        values, *others = partitions
        found = {role: values[column] for role, column in self.columns.items()}
        for (role, pairing), part in zip(self.pairings.items(), others, strict=True):
            found[role] = paired(role, part, values, pairing)
        if self.columns:
            values = values.drop(columns=list(self.columns.values()))
        keys = [found[role] for role in self.roles if role.startswith("by")]
        series = [values, found[SECOND]] if SECOND in found else [values]
        return series, found.get("times"), one_key_or_several(keys)


def extend_frames(online: Online, series: Sequence[Any], times: Any, by: Any) -> Any:
    """Return the lazy results."""
    frame = series[0]
    keys = (
        {f"by[{k}]": it for k, it in enumerate(by)} if isinstance(by, list | tuple) else {"by": by}
    )
    given = {SECOND: series[1] if len(series) > 1 else None, "times": times, **keys}
    given = {role: it for role, it in given.items() if it is not None}
    columns, others = {}, {}
    for role, value in given.items():
        if isinstance(value, str):
            if value not in getattr(frame, "columns", ()):
                raise ValueError(f"{role}={value!r} is not a column of the data frame")
            columns[role] = value
        elif dask.is_dask_collection(value) and is_partitioned_like(value, frame):
            others[role] = value
        else:
            raise ValueError(
                f"{role} must be a column's name, or be partitioned like the data frame"
            )
    parts, pairings, divisions = joint_partitions(frame, others)
    arguments_of = PartitionArguments(tuple(given), columns, pairings)
    no_rows, no_times, no_labels = arguments_of(tuple(it._meta for it in [frame, *others.values()]))
    meta = online.extend(*no_rows, times=no_times, by=no_labels)
    name = new_name()
    results = [(name, i) for i in range(len(parts))]
    graph = chain(online, arguments_of, [[part] for part in parts], results)
    frames = require("dask.dataframe", extra="dask")
    return frames.from_graph(dict(graph), meta, divisions, results, "extend")
