"""Small rules that several accumulators follow."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._input.batch import Batch
from .._input.heading import Heading, Names, units_of
from .._input.piece import Array
from .._summaries.moments import Layout, Summary


def heading_of_rows(values: Batch, **others: Batch | None) -> Heading:
    """Return the heading of a batch whose rows are observations, with its companions' units."""
    rank = len(values.shape)
    index = values.names_along(1) if rank == 2 and values.names is None else None
    dims = values.dims[1:] if values.dims and rank > 2 else None
    return Heading(values.names, index, dims, units_of(values=values, **others))


@_core.in_default_float_mode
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


def saved_heading(heading: Heading) -> dict[str, Any]:
    """Return the settings that hold a heading."""
    return heading._asdict() | {"units": dict(heading.units)}


def restored_heading(settings: dict[str, Any], columns: int | None) -> Heading:
    """Return a saved heading, after checking it."""
    units = dict(settings["units"])
    if not all(isinstance(text, str) for pair in units.items() for text in pair):
        raise ValueError("the units are not text")
    return Heading(
        restored_names(settings["names"], columns),
        restored_names(settings["loose_names"], None),
        restored_names(settings["dims"], None),
        tuple(sorted(units.items())),
    )


def restored_summary(fields: Array, layout: Layout) -> Summary:
    """Return saved moment states, after checking them."""
    if fields.dtype != np.float64 or fields.shape[:1] != (layout.fields,):
        raise ValueError("the moments have the wrong dtype or shape")
    summary = Summary(fields, layout)
    summary.check()
    return summary
