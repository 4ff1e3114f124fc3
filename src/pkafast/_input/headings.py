"""What an accumulator must remember of a container."""

from __future__ import annotations

from collections.abc import Sequence

from .batch import Batch
from .heading import BLANK, Heading, RowIndex
from .indexes import is_pandas_index
from .piece import Shape, make_tuple
from .units import units_of


def heading_of(
    values: Batch, kept: Sequence[int], is_whole: bool = False, **companions: Batch | None
) -> Heading:
    """Return what a state must remember of a batch, of which the given axes are kept.

    One that `is_whole` reduces all axes, and yet keeps a table's names. The companions add units.
    """
    caption = values.caption
    has_units = caption.unit is not None or any(companions.values())
    units = units_of(values=values, **companions) if has_units else ()
    names = caption.names if is_whole or 1 in kept else None
    if not (kept and (names or caption.is_labelled)):
        return Heading(names, units=units) if units or names is not None else BLANK
    indexes = caption.indexes(kept) if names is None else ()
    dims = tuple([caption.dims[axis] for axis in kept]) if caption.dims else None
    index = caption.labels_along(0) if 0 in kept and not caption.dims else None
    rows = RowIndex(index) if index is not None and is_pandas_index(index) else None
    return make_tuple(Heading, (names, indexes, dims, units, None, rows))


def heading_of_rows(values: Batch, **companions: Batch | None) -> Heading:
    """The same for a batch whose rows are observations."""
    return heading_of(values, range(1, len(values.shape)), False, **companions)


def heading_of_lines(
    series: Sequence[Batch], shape: Shape, axis: int, times: Batch | None, labels: Batch | None
) -> Heading:
    """The same for one or two series, whose results have this shape and lie along this axis."""
    kept = [each for each in range(len(shape)) if each != axis]
    headings = (heading_of(it, kept)._replace(units=()) for it in series if it.shape == shape)
    roles = dict(zip(["values", "second values"], series, strict=False))
    heading = next((it for it in headings if it != BLANK), BLANK)._replace(
        units=units_of(**roles, times=times), key_names=labels.caption.names if labels else None
    )
    return BLANK if heading == BLANK else heading


def heading_of_one_group(heading: Heading) -> Heading:
    """Return the heading of groups without what it says of their labels."""
    units = dict(heading.units)
    units.pop("labels", None)
    return heading._replace(key_names=None, units=tuple(units.items()))
