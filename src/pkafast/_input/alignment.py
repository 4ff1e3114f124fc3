"""The one rule for labels that contradict positions. Data is always matched by position.

| What two arguments, or a batch and a state, have in common | Result |
|---|---|
| A column name, a dimension or a kept coordinate, at different positions | ValueError |
| All the row coordinates of two DataArrays, in another order | ValueError |
| All of a pandas row index, in another order | UserWarning |
| Some column names of two rows, or of a row and a state, but not all | UserWarning |
| Anything else, such as a series and its own lag, or an axis that is broadcast | nothing |
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from .batch import Batch
from .indexes import is_pandas_index, is_reordered, warn_of_order
from .names import (
    Names,
    are_partly_new,
    contradiction,
    names_of,
    refuse_contradiction,
    warn_of_new_names,
)


class Placed(NamedTuple):
    """An argument, and for each of its axes the shared one that it lies along, or None."""

    batch: Batch
    places: Sequence[int | None]

    @classmethod
    def as_it_is(cls, batch: Batch | None) -> Placed | None:
        """Return a batch whose axes are the shared ones."""
        return None if batch is None else cls(batch, range(len(batch.shape)))

    @classmethod
    def along(cls, axis: int, batch: Batch | None) -> Placed | None:
        """Return a batch that shares only its rows, which lie along `axis`."""
        if batch is None:
            return None
        return cls(batch, [axis, *[None] * (len(batch.shape) - 1)] if batch.shape else [])

    def unless_broadcast(self, longer: Collection[int | None]) -> Placed:
        """Take the place from each axis of length 1 that lies along one of the `longer` axes."""
        if 1 not in self.batch.shape:
            return self
        axes = zip(self.places, self.batch.shape, strict=False)
        return Placed(self.batch, [None if n == 1 and at in longer else at for at, n in axes])

    def dimensions(self) -> dict[Any, int | None]:
        """Return the place of each named dimension, but for those that are stretched."""
        axes = zip(self.batch.caption.dims or (), self.places, self.batch.shape, strict=True)
        return {dim: place for dim, place, length in axes if place is not None or length != 1}


def _are_equal(ours: Any, theirs: Any) -> bool:
    if ours is theirs:
        return True
    if is_pandas_index(ours) and is_pandas_index(theirs):
        return bool(ours.equals(theirs))
    return names_of(ours) == names_of(theirs)


def are_alike(first: Batch, second: Batch) -> bool:
    """Tell whether two batches, axis for axis, have no labels that differ."""
    a, b, rank = first.caption, second.caption, len(first.shape)
    if not (a.is_labelled and b.is_labelled):
        return True
    return (a.dims, rank) == (b.dims, len(second.shape)) and all(
        _are_equal(a.labels_along(axis), b.labels_along(axis)) for axis in range(rank)
    )


def _names_cells(batch: Batch, axis: int, labels: Any, is_kept: bool) -> bool:
    """Tell whether the labels along an axis are those of columns or cells, and not of rows."""
    if batch.caption.dims:
        return is_kept
    if axis > 0 or not is_pandas_index(labels):
        return True
    return is_kept and len(batch.shape) == 1 and labels.inferred_type == "string"


def _other_coordinates(ours: Any, theirs: Any) -> ValueError:
    """Making text of all the coordinates could take minutes."""
    first = int((ours != theirs).argmax())
    before, now = (names_of(index[first : first + 5]) for index in (ours, theirs))
    return contradiction(before, now, f"coordinates from position {first} on")


def _have_default_dimensions(first: Batch, second: Batch) -> bool:
    """xarray numbers the dimensions that were given no names."""
    return all(
        dim == f"dim_{axis}"
        for it in (first, second)
        for axis, dim in enumerate(it.caption.dims or ())
    )


def _is_a_lag(ours: Any, theirs: Any) -> bool:
    """Tell whether two indexes of numbers, such as years, are overlapping ranges of one order."""
    if not all(is_pandas_index(it) and it.dtype.kind in "iuf" for it in (ours, theirs)):
        return False
    for earlier, later in ((ours, theirs), (theirs, ours)):
        shared = int(earlier.isin(later).sum())
        if 0 < shared < len(earlier) and earlier[-shared:].equals(later[:shared]):
            return True
    return False


def _are_rows_reordered(first: Placed, second: Placed, kept: Collection[int]) -> bool:
    """Raise a ValueError for any contradiction that is never allowed."""
    a, a_places, b, b_places = (
        first.batch.caption,
        first.places,
        second.batch.caption,
        second.places,
    )
    if a.dims and b.dims and not _have_default_dimensions(first.batch, second.batch):
        where = first.dimensions()
        if any(where.get(dim, at) != at for dim, at in second.dimensions().items()):
            raise contradiction(a.dims, b.dims, "dimensions")
    found = False
    for (i, place), (j, other) in itertools.product(enumerate(a_places), enumerate(b_places)):
        if place is None or place != other:
            continue
        ours, theirs = a.labels_along(i), b.labels_along(j)
        if ours is None or theirs is None or _are_equal(ours, theirs):
            continue
        is_kept = place in kept
        if _names_cells(first.batch, i, ours, is_kept) or _names_cells(
            second.batch, j, theirs, is_kept
        ):
            if is_kept or not _is_a_lag(ours, theirs):
                refuse_contradiction(a.as_names(ours), b.as_names(theirs))
        elif is_reordered(ours, theirs):
            if (a.dims and b.dims) or (i != j and place > 0):
                raise _other_coordinates(ours, theirs)
            found = True
    return found


def require_aligned(
    arguments: dict[str, Placed | None], kept: Collection[int] = (), is_strict: bool = False
) -> None:
    """Apply the rule to every two arguments. One that `is_strict` refuses where it would warn."""
    labelled: list[tuple[str, Placed]] = []
    for role, argument in arguments.items():
        if argument is None:
            continue
        caption = argument.batch.caption
        if caption.key_columns:
            keys = [key for key in caption.key_columns if key.caption.is_labelled]
            labelled += [(role, Placed(key, argument.places[:1])) for key in keys]
        elif caption.is_labelled:
            labelled.append((role, argument))
    if len(labelled) < 2:
        return
    longer = {
        place
        for it in filter(None, arguments.values())
        for place, length in zip(it.places, it.batch.shape, strict=False)
        if length != 1
    }
    labelled = [(role, each.unless_broadcast(longer)) for role, each in labelled]
    reordered = [
        f"the rows of {later} have the index of {earlier} in another order"
        for (earlier, first), (later, second) in itertools.combinations(labelled, 2)
        if _are_rows_reordered(first, second, kept)
    ]
    if reordered and is_strict:
        raise ValueError(f"{reordered[0]}: put them in one order, for example with reindex")
    if reordered:
        warn_of_order(reordered[0])


def unlike_items(items: Sequence[Batch]) -> list[Batch]:
    """Return the first item of a list that has labels, and all whose labels differ, if any do."""
    first, *others = [item for item in items if item.caption.is_labelled] or items[:1]
    unlike = [item for item in others if not are_alike(first, item)]
    return [first, *unlike] if unlike else []


def require_aligned_items(batch: Batch, kept: Collection[int]) -> None:
    """Apply the rule to the items of a list that are taken together. `kept` are the list's axes."""
    items = batch.caption.unlike_items
    if not items:
        return
    for item in items[1:]:
        pair = {"the first item": items[0], "a later item": item}
        require_aligned(
            {role: Placed.as_it_is(each) for role, each in pair.items()},
            [axis - 1 for axis in kept],
            # Such a Series is a row of the list, and its index names the columns.
            is_strict=bool(kept) and len(item.shape) == 1,
        )
    for axis in (axis - 1 for axis in kept):
        first, *others = (_names_along(item, axis) for item in items)
        if later := next((names for names in others if are_partly_new(first, names)), None):
            warn_of_new_names(first, later)


def _names_along(item: Batch, axis: int) -> Names:
    labels = item.caption.labels_along(axis)
    are_names = labels is not None and _names_cells(item, axis, labels, is_kept=True)
    return item.caption.as_names(labels) if are_names else None


def require_reducible(batch: Batch, axes: Collection[int]) -> None:
    """Check the parts of a batch that a statistic along these axes takes together."""
    for conflict in batch.caption.conflicts:
        if conflict.axis in axes:
            raise ValueError(conflict.message)
    if batch.caption.unlike_items and 0 in axes and len(axes) < len(batch.shape):
        require_aligned_items(batch, [axis for axis in range(len(batch.shape)) if axis not in axes])
