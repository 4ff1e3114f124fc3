"""The one rule for labels that contradict positions. Data is always matched by position.

| What two arguments, or a batch and a state, have in common | Result |
|---|---|
| A column name, a dimension or a kept coordinate, at different positions | ValueError |
| All the row coordinates of two DataArrays, in another order | ValueError |
| All of a pandas row index, in another order | UserWarning |
| Anything else, such as a series and its own lag | nothing |
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from .batch import Batch
from .heading import contradiction, names_of, refuse_contradiction
from .indexes import is_pandas_index, is_reordered, warn_of_order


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
        return cls(batch, [None if own else axis for own in range(len(batch.shape))])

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


def _are_rows_reordered(first: Placed, second: Placed, kept: Collection[int]) -> bool:
    """Raise a ValueError for any contradiction that is never allowed."""
    a, a_places, b, b_places = (
        first.batch.caption,
        first.places,
        second.batch.caption,
        second.places,
    )
    if a.dims and b.dims:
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
            refuse_contradiction(a.as_names(ours), b.as_names(theirs))
        elif is_reordered(ours, theirs):
            if (a.dims and b.dims) or (i != j and place > 0):
                raise contradiction(names_of(ours[:21]), names_of(theirs[:21]), "coordinates")
            found = True
    return found


def require_aligned(
    arguments: dict[str, Placed | None], kept: Collection[int] = (), is_strict: bool = False
) -> None:
    """Apply the rule to every two arguments. One that `is_strict` refuses where it would warn."""
    labelled = [
        (role, each)
        for role, it in arguments.items()
        if it
        for each in [Placed(key, it.places[:1]) for key in it.batch.caption.key_columns] or [it]
        if each.batch.caption.is_labelled
    ]
    if len(labelled) < 2:
        return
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
    for item in items[1:]:
        pair = {"the first item": items[0], "a later item": item}
        require_aligned(
            {role: Placed.as_it_is(each) for role, each in pair.items()},
            [axis - 1 for axis in kept],
            # Such a Series is a row of the list, and its index names the columns.
            is_strict=bool(kept) and len(item.shape) == 1,
        )


def require_reducible(batch: Batch, axes: Collection[int]) -> None:
    """Check the parts of a batch that a statistic along these axes takes together."""
    for conflict in batch.caption.conflicts:
        if conflict.axis in axes:
            raise ValueError(conflict.message)
    if batch.caption.unlike_items and 0 in axes and len(axes) < len(batch.shape):
        require_aligned_items(batch, [axis for axis in range(len(batch.shape)) if axis not in axes])
