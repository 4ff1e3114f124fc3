"""Small rules that several accumulators follow."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._input.batch import Batch
from .._input.heading import Heading, Names
from .._input.piece import Array, Shape
from .._input.reduction import Reduction
from .._input.units import units_of
from .._summaries.moments import Layout, MomentSummary


def heading_of_rows(values: Batch, **others: Batch | None) -> Heading:
    """Return the heading of a batch whose rows are observations, with its companions' units."""
    indexes = values.indexes(range(1, len(values.shape))) if values.names is None else ()
    dims = values.dims[1:] or None if values.dims else None
    return Heading(values.names, indexes, dims, units_of(values=values, **others))


@_core.in_default_float_mode
def is_weightless(part: MomentSummary, weights: object) -> bool:
    """Tell whether weights left nothing of a batch, which then must not even fix the shape."""
    return weights is not None and not part.weight().any()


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


def require_same(what: str, ours: object, theirs: object) -> None:
    """Refuse to merge accumulators that differ in `what`."""
    if ours != theirs:
        raise ValueError(f"cannot merge accumulators that differ in {what}: {ours} and {theirs}")


def require_same_shape(new: Shape, so_far: Shape, for_one: str | None = "use push") -> None:
    """Refuse cells that are not those kept so far. `for_one` is what to do with one observation."""
    if new != so_far:
        advice = f": for one observation, {for_one}" if for_one and len(new) < len(so_far) else ""
        raise ValueError(
            f"the new data keeps shape {new}, but the data so far kept shape {so_far}{advice}"
        )


def require_fit(reduction: Reduction, new: Heading, heading: Heading) -> None:
    """Refuse, before the work, labels that contradict those of the data so far."""
    heading.agreed(new._replace(rows=None))  # the warning comes once, after the work
    heading.agreed(Heading(indexes=reduction.indexes_of_weights()))
    dims, kept_before = reduction.batch.dims, heading.dims or ()
    if dims and any(dims[axis] in kept_before for axis in reduction.axes):
        raise ValueError(
            f"the dimensions are {list(dims)}, but {list(kept_before)} were kept before: "
            "transpose the batch, or give axis a name"
        )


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
    settings = heading._asdict() | {"units": dict(heading.units)}
    del settings["rows"]
    return settings


def restored_heading(settings: dict[str, Any], columns: int | None) -> Heading:
    """Return a saved heading, after checking it."""
    units = dict(settings["units"])
    if not all(isinstance(text, str) for pair in units.items() for text in pair):
        raise ValueError("the units are not text")
    return Heading(
        restored_names(settings["names"], columns),
        tuple(restored_names(names, None) for names in settings["indexes"]),
        restored_names(settings["dims"], None),
        tuple(sorted(units.items())),
        restored_names(settings["key_names"], None),
    )


def restored_summary(fields: Array, layout: Layout) -> MomentSummary:
    """Return saved moment states, after checking them."""
    if fields.dtype != np.float64 or fields.shape[:1] != (layout.fields,):
        raise ValueError("the moments have the wrong dtype or shape")
    summary = MomentSummary(fields, layout)
    summary.check()
    return summary
