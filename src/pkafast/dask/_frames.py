"""Builds the tasks for a data frame or a series."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._accumulators.base import Accumulator
from .._extras import require
from .._input.labels.tables import key_names
from . import _tasks
from ._expressions import is_partitioned_like, joint_partitions
from ._plan import DATA_OPTIONS, axes_of, tree

dask = require("dask", extra="dask")


def reduce_frame(frame: Any, blank: Accumulator, options: dict[str, Any], fan_in: int) -> Any:
    """Return the task that gives the state of a Dask data frame or series."""
    if 0 not in axes_of(blank, frame.ndim):
        raise ValueError("a data frame's rows must be reduced: use axis=0 or axis=None")
    columns, constants, others = {}, {}, {}
    for name, value in options.items():
        if name == "by":
            if unknown := set(key_names(value)) - set(map(str, getattr(frame, "columns", ()))):
                raise ValueError(f"by names {sorted(unknown)}, which the data frame lacks")
            constants[name] = value
        elif isinstance(value, str) and value in getattr(frame, "columns", ()):
            columns[name] = value
        elif isinstance(value, str) and name in DATA_OPTIONS:
            raise ValueError(f"{name}={value!r} is not a column of the data frame")
        elif np.isscalar(value):
            constants[name] = value
        elif is_partitioned_like(value, frame):
            others[name] = value
        else:
            raise ValueError(
                f"{name} must be a column's name, or be partitioned like the data frame"
            )
    parts, pairings, _ = joint_partitions(frame, others)
    job = dask.delayed(_tasks.PartitionJob(blank, columns, pairings, constants), traverse=False)
    leaves = [dask.delayed(_tasks.summarize_partition)(job, part) for part in parts]
    return tree(_tasks.merge_states, leaves, fan_in)
