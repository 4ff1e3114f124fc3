"""Small rules that several accumulators follow."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._input.piece import Array
from .._summaries.moments import Layout, Summary

Names = tuple[str, ...] | None


def agreed_names(ours: Names, theirs: Names) -> Names:
    """Return the column names of two sets of data. Plain arrays have none and go with any."""
    if ours is not None and theirs is not None and ours != theirs:
        raise ValueError(f"the columns are {list(theirs)}, but they were {list(ours)} before")
    return theirs if ours is None else ours


def is_weightless(part: Summary, weights: object) -> bool:
    """Tell whether weights left nothing of a batch, which then must not even fix the shape."""
    return weights is not None and not part.weight().any()


def require_same(what: str, ours: object, theirs: object) -> None:
    """Refuse to merge accumulators that differ in `what`."""
    if ours != theirs:
        raise ValueError(f"cannot merge accumulators that differ in {what}: {ours} and {theirs}")


def restored_names(names: Any, columns: int | None) -> Names:
    """Return saved column names, which must be text, one for each of `columns` if that is known."""
    if names is None:
        return None
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise ValueError("the column names are not text")
    if columns not in (None, len(names)):
        raise ValueError("the column names do not match the columns")
    return tuple(names)


def restored_summary(fields: Array, layout: Layout) -> Summary:
    """Return saved moment states, after checking them."""
    if fields.dtype != np.float64 or fields.shape[:1] != (layout.fields,):
        raise ValueError("the moments have the wrong dtype or shape")
    summary = Summary(fields, layout)
    summary.check()
    return summary
