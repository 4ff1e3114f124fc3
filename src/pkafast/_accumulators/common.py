"""Small rules that several accumulators follow."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._input.heading import Heading
from .._input.names import Names

MAX_ORDER = 8


def checked_axes(axis: Any) -> tuple[int | str, ...] | None:
    """Return an accumulator's `axis` as numbers and names, before any batch is known."""
    if axis is None:
        return None
    axes = [
        str(each) if isinstance(each, str) else _core.whole_number("axis", each, -64, 63)
        for each in (axis if isinstance(axis, tuple | list) else (axis,))
    ]
    if len(set(axes)) < len(axes):
        raise ValueError(f"axis has a repeated entry: {axis}")
    return tuple(axes)


def explain_data_as_setting(owner: object, first: Any, error: Exception) -> Exception:
    """Return the error for a bad setting, which says what to do if data was given in its place."""
    is_axes = isinstance(first, tuple) and all(isinstance(item, int | str) for item in first)
    if (
        isinstance(first, str | bytes)
        or is_axes
        or not hasattr(first, "__iter__")
        or getattr(first, "ndim", 1) == 0
    ):
        return error
    name, kind = type(owner).__name__, ValueError if isinstance(error, ValueError) else TypeError
    return kind(f"{name} takes settings, and data goes to its update method: {str(error)[:120]}")


def facts_of_cells(cells: Any) -> str:
    """Return what the repr of an accumulator with a count, a mean and a variance says of them."""
    if shape := np.shape(count := cells.count):
        return f"shape={shape}, count up to {count.max(initial=0)}"
    return f"count={count}, mean={cells.mean()}, var={cells.var()}"


def _restored_names(names: Any, columns: int | None = None) -> Names:
    if names is None:
        return None
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise ValueError("the column names are not text")
    if columns not in (None, len(names)):
        raise ValueError("the column names do not match the columns")
    return tuple(names)


def restored_heading(settings: dict[str, Any], columns: int | None = None) -> Heading:
    """Return a saved heading, after checking it. It has a name for each of `columns`, if any."""
    units = dict(settings["units"])
    if not all(isinstance(text, str) for pair in units.items() for text in pair):
        raise ValueError("the units are not text")
    return Heading(
        _restored_names(settings["names"], columns),
        tuple(map(_restored_names, settings["indexes"])),
        _restored_names(settings["dims"]),
        tuple(sorted(units.items())),
        _restored_names(settings["key_names"]),
    )
