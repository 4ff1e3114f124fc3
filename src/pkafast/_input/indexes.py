"""What pandas' indexes hold, and whether two differ only in their order."""

from __future__ import annotations

import sys
import warnings
from typing import Any

import numpy as np

from .piece import COPY_LIMIT


def is_pandas_index(index: Any) -> bool:
    """Tell without importing pandas."""
    return hasattr(index, "get_indexer")


def holds_times(index: Any) -> bool:
    """Tell whether an index has dates, durations or periods."""
    dtype = getattr(index, "dtype", None)
    return getattr(dtype, "kind", None) in ("M", "m") or hasattr(dtype, "freq")


def _is_sorted(index: Any) -> bool:
    return index.dtype.kind in "iufMm" and bool(index.is_monotonic_increasing)


def _occurrences(entries: Any, index: Any) -> int:
    step = 4 * COPY_LIMIT
    parts = (index[at : at + step].get_level_values(-1) for at in range(0, len(index), step))
    return sum(int(part.isin(entries).sum()) for part in parts)


def is_reordered(ours: Any, theirs: Any) -> bool:
    """Tell whether two indexes have the same entries, equally often, in different orders."""
    if len(ours) != len(theirs) or ours.nlevels != theirs.nlevels or ours.equals(theirs):
        return False
    if len(ours) == 0 or (_is_sorted(ours) and _is_sorted(theirs)):
        return False
    # The ends give away a lag or an unrelated index, which spares a table of all the entries.
    for ends in (index[[0, -1]].get_level_values(-1) for index in (ours, theirs)):
        if _occurrences(ends, ours) != _occurrences(ends, theirs):
            return False
    own, other = np.split(ours.append(theirs).factorize()[0], 2)
    return not np.array_equal(own, other) and np.array_equal(np.sort(own), np.sort(other))


def warn_the_caller(message: str, category: type[Warning]) -> None:
    """Point at the caller's own line, however deep the call has gone."""
    frame: Any = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "pkafast":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_of_order(finding: str) -> None:
    """Warn that rows are matched by position, although their labels say otherwise."""
    advice = "align them with reindex, or pass to_numpy() to silence this"
    warn_the_caller(f"{finding}, but are matched by position: {advice}", UserWarning)
