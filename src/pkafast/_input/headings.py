"""What each accumulator must remember of a container, after checking its labels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .alignment import Placed, require_aligned
from .batch import Batch, as_batch_of
from .heading import BLANK, Heading, RowIndex
from .indexes import is_pandas_index, is_reordered
from .names import contradiction, names_of
from .pieces import Pieces
from .times import times_along
from .units import are_one_unit, require_one_unit, unit_name, units_of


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
    if not (kept and caption.is_labelled):
        return Heading(names, units=units) if units or names is not None else BLANK
    indexes = caption.indexes(kept) if names is None else ()
    dims = tuple([caption.dims[axis] for axis in kept]) if caption.dims else None
    index = caption.labels_along(0) if 0 in kept and not caption.dims else None
    rows = RowIndex(index) if index is not None and is_pandas_index(index) else None
    return Heading(names, indexes, dims, units, None, rows)


def heading_of_rows(values: Batch, **companions: Batch | None) -> Heading:
    """The same for a batch whose rows are observations."""
    return heading_of(values, range(1, len(values.shape)), **companions)


def heading_of_table(values: Any, weights: Any, before: Heading) -> Heading:
    """For a Covariance. Like the next, it refuses a contradiction before the work is done."""
    values, weights = as_batch_of(values), as_batch_of(weights)
    heading = before.checked(heading_of_rows(values, weights=weights))
    if weights:
        require_aligned({"X": Placed.as_it_is(values), "weights": Placed.along(0, weights)})
    return heading


def heading_of_groups(values: Any, labels: Any, weights: Any, before: Heading) -> Heading:
    """For a Grouped."""
    values, labels, weights = map(as_batch_of, (values, labels, weights))
    heading = heading_of_rows(values, labels=labels, weights=weights)
    return before.checked(heading._replace(key_names=labels.caption.names))


def heading_of_one_group(heading: Heading) -> Heading:
    """Return the heading of groups without what it says of their labels."""
    units = dict(heading.units)
    units.pop("labels", None)
    return heading._replace(key_names=None, units=tuple(units.items()))


def heading_of_pairs(true: Any, predicted: Any, weights: Any) -> Heading:
    """The predictions may have names of their own, but none of the targets' in another place."""
    true, predicted, weights = map(as_batch_of, (true, predicted, weights))
    require_one_unit(true.caption.unit, predicted.caption.unit, "y_true and y_pred")
    pair = {"y_true": Placed.as_it_is(true), "y_pred": Placed.as_it_is(predicted)}
    require_aligned(pair | {"weights": Placed.along(0, weights)}, kept=[1])
    targets, guesses = heading_of_rows(true, weights=weights), heading_of_rows(predicted)
    if targets.names is not None and guesses.names is not None:
        guesses = guesses._replace(names=None, indexes=(guesses.names,))
    return BLANK if targets == guesses == BLANK else targets.joined(guesses)


def heading_and_times(
    values: Any, times: Any, axes: tuple[int, ...], is_duration: bool
) -> tuple[Heading, Any]:
    """For a Window: also the index that serves as times, if they are needed and not given."""
    values, times = as_batch_of(values), as_batch_of(times)
    heading = Pieces(values, axes).heading(is_whole=False)
    if times is None:
        return heading, times_along("window", values, axes[0]) if is_duration else None
    require_aligned({"values": Placed.as_it_is(values), "times": Placed.along(axes[0], times)})
    return heading._replace(units=units_of(values=values, times=times)), None


def require_across(values: Batch, given: Any, heading: Heading) -> None:
    """Refuse a column, or an array of other dimensions, in place of one observation."""
    names, dims = heading.names or (), values.caption.dims
    is_column = str(getattr(given, "name", None)) in names and values.caption.indexes([0]) != (
        names,
    )
    if is_column or (heading.dims and dims and set(heading.dims) != set(dims)):
        raise ValueError("this is a column of many observations, not one row: pass whole rows")


def heading_of_prior(*given: Any) -> Heading:
    """Return what a prior's parts say of their columns and their unit, on which they must agree."""
    count, mean, spread, *weight = (as_batch_of(part) for part in given if part is not None)
    heading = Heading(units=units_of(values=mean))
    parts = (count, mean, spread, *weight)
    longer = {axis - len(it.shape) for it in parts for axis, n in enumerate(it.shape) if n != 1}
    for part in parts:
        rank, own = len(part.shape), part.caption
        # An entry that is broadcast does not name the cells that it goes to.
        labels = [
            None if length == 1 and axis - rank in longer else own.as_names(own.index_along(axis))
            for axis, length in enumerate(part.shape)
        ]
        # The means are a row, and a covariance has their names along both of its axes.
        for indexes in [labels[:1], labels[1:2]] if rank > len(mean.shape) == 1 else [labels]:
            heading = heading.agreed(Heading(indexes=tuple(indexes) if any(indexes) else ()))
        heading = heading.agreed(Heading(dims=own.dims if rank == len(mean.shape) else None))
    frame_axis, units = spread.caption.frame_axis, (mean.caption.unit, spread.caption.unit)
    if frame_axis and len(mean.shape) == 1 and is_reordered(frame_axis(0), frame_axis(1)):
        raise contradiction(spread.caption.names, names_of(frame_axis(0)), "columns")
    if None not in units:
        # The variance of temperatures is in a unit of differences.
        ours, theirs = (
            unit_name(unit).replace("Δ", "").replace("°", "Δ°")
            for unit in (units[0] ** 2, units[1])
        )
        if not are_one_unit(ours, theirs):
            raise ValueError(f"the prior's variance must be in {ours!r}, not in {theirs!r}")
    return heading
