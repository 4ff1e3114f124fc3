"""Moments by label: how a batch is summarised into them, and how they merge."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._input.alignment import Placed
from .._input.arguments import NanPolicy
from .._input.batch import Batch
from .._input.labels.keys import RowLabels
from .._input.labels.kinds import (
    TEXT,
    Key,
    Labels,
    Nesting,
    Text,
    converted,
    key_count,
    mixed_kinds,
    no_common_dtype,
    wider_dtypes,
)
from .._input.piece import Array, Shape, bounded_cuts, split, whole
from .._input.reduction import Reduction
from .moments import Layout, MomentSummary
from .summarize import refuse_bad_input

# The kernel gets at most this many values at a time, which keeps Ctrl-C prompt.
_VALUES_AT_ONCE = 1 << 22


class GroupSummary(NamedTuple):
    """Groups to merge: at least one label, and states that `GroupTable.merge` takes."""

    labels: Labels
    states: _core.GroupedBatch | Array
    row_shape: Shape


@_core.in_default_float_mode
def summarize_groups(
    batch: Batch, given: Batch, weights: Batch | None, layout: Layout, nan_policy: NanPolicy
) -> GroupSummary | None:
    """Return the groups that have any data in a batch, or None if none has."""
    rows, row_shape = batch.shape[0], batch.shape[1:]
    labels = RowLabels(given, rows, nan_policy)
    batch = batch.in_wide_pieces() if math.prod(row_shape) > _core.FEW_FEATURES else batch
    values = Reduction(batch, 0, weights, nan_policy, labels=Placed.along(0, given))
    groups = _core.GroupedBatch(layout, weights is not None, row_shape, rows)

    cuts = [*values.cuts, *((*each, *[()] * len(row_shape)) for each in labels.cuts)]
    if rows * math.prod(row_shape) > _VALUES_AT_ONCE:
        cuts.append(bounded_cuts(batch.shape, _VALUES_AT_ONCE))
    labelled = None
    for region in split(whole(batch.shape), *cuts) if rows else ():
        if region[0] != labelled:
            groups.label(labels.raw(labelled := region[0]))
        corner = tuple([span.start for span in region[1:]])
        refuse_bad_input(groups.add(values.read(region), corner), nan_policy)
    refuse_bad_input(groups.finish(), nan_policy)
    if not len(groups):
        return None
    return GroupSummary(
        labels.decode([groups.key(k) for k in range(labels.key_count)]), groups, row_shape
    )


def _described(nesting: Nesting) -> str:
    return "one key" if nesting is None else f"tuples of {len(nesting)} ({key_count(nesting)} keys)"


def _raw(keys: Any) -> tuple[tuple[Any, None], ...]:
    return tuple(
        [(key.source if isinstance(key, Text) else key.view(np.int64), None) for key in keys]
    )


class Groups:
    """Labels and their states in order of arrival. They are sorted only when they are read."""

    def __init__(self, layout: Layout, first: GroupSummary) -> None:
        self.layout, self.row_shape, self.nesting = layout, first.row_shape, first.labels.nesting
        self._adopt(self._table_of(first.labels.keys, first.states), first.labels.keys)

    def _table_of(self, keys: Any, states: Any) -> _core.GroupTable:
        table = _core.GroupTable(self.layout, math.prod(self.row_shape))
        table.merge(_raw(keys), states)
        return table

    def _adopt(self, table: _core.GroupTable, keys: Any) -> None:
        self.table, self.dtypes = table, tuple([key.dtype for key in keys])
        self.takes_integers = self.dtypes == (np.dtype(np.int64),)
        self._order = np.zeros(0, np.intp)

    def check_fit(self, row_shape: Shape) -> None:
        """Refuse rows of another shape."""
        if row_shape != self.row_shape:
            raise ValueError(
                f"the new rows have shape {row_shape}, but those so far had {self.row_shape}"
            )

    def merge(self, part: GroupSummary) -> None:
        """Take groups in, or raise and change nothing. The cost follows the part alone."""
        self.check_fit(part.row_shape)
        if part.labels.nesting != self.nesting:
            raise mixed_kinds(_described(self.nesting), _described(part.labels.nesting))
        widened: dict[int, Key] = {}
        theirs = [self._fitted(k, key, widened) for k, key in enumerate(part.labels.keys)]
        if not widened:
            self.table.merge(_raw(theirs), part.states)
            return
        # A key's dtype can widen only a few times in an accumulator's life.
        ours = [widened.get(k, key) for k, key in enumerate(self._keys())]
        table = self._table_of(ours, self.table.states())
        table.merge(_raw(theirs), part.states)
        self._adopt(table, ours)

    def _fitted(self, k: int, key: Key, widened: dict[int, Key]) -> Key:
        """Return a new key in the dtype of ours, or widen ours to meet it."""
        if key.dtype == self.dtypes[k]:
            return key
        for dtype in wider_dtypes(self.dtypes[k], key.dtype):
            assert not isinstance(key, Text)
            if (fitted := converted(key, dtype)) is None:
                continue
            if dtype == self.dtypes[k]:
                return fitted
            if (ours := converted(self.table.key(k).view(self.dtypes[k]), dtype)) is not None:
                widened[k] = ours
                return fitted
        raise no_common_dtype(self.dtypes[k], key.dtype)

    def _keys(self) -> tuple[Key, ...]:
        found = [self.table.key(k) for k in range(len(self.dtypes))]
        return tuple(
            Text(key) if dtype == TEXT else key.view(dtype)
            for key, dtype in zip(found, self.dtypes, strict=True)
        )

    def as_part(self) -> GroupSummary:
        """Return a view that can be merged elsewhere."""
        return GroupSummary(Labels(self._keys(), self.nesting), self.table.states(), self.row_shape)

    def order(self) -> Array:
        """Return the groups in the order of their labels."""
        if len(self._order) < len(self.table) and self.dtypes == (TEXT,):
            order = np.empty(len(self.table), np.intp)
            order[self.table.key(0).ranks()] = np.arange(len(order))
            self._order = order
        elif (known := len(self._order)) < len(self.table):
            keys = [key.source.ranks() if isinstance(key, Text) else key for key in self._keys()]
            # Starting from the old order leaves a stable sort little to do.
            order = np.concatenate([self._order, np.arange(known, len(self.table))])
            keys = [key[order] for key in keys] if known else keys
            if len(keys) > 1:
                order = order[np.lexsort(keys[::-1])]
            elif np.any(keys[0][1:] < keys[0][:-1]):
                order = order[np.argsort(keys[0], kind="stable" if known else None)]
            self._order = order
        return self._order

    def sorted_keys(self) -> list[Array]:
        """Return each key of the sorted labels, with text as strings."""
        return [Labels((key,)).to_numpy()[self.order()] for key in self._keys()]

    def labels(self) -> Array:
        """Return the sorted labels."""
        return Labels(self._keys(), self.nesting).to_numpy()[self.order()]

    def summary(self) -> MomentSummary:
        """Return a view of the states, in order of arrival."""
        states = self.table.states()
        return MomentSummary(
            states.reshape(*states.shape[:2], *self.row_shape).swapaxes(0, 1), self.layout
        )
