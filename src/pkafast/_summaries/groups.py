"""Moments by label: how a batch is summarised into them, and how two sets merge."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._input.arguments import NanPolicy
from .._input.batch import Batch
from .._input.labels import TOO_WIDE, Labels
from .._input.piece import Array, split, whole
from .._input.reduction import Reduction
from .._input.views import as_table
from .._input.weights import aligned_weights
from .moments import WEIGHT, Layout, Summary
from .summarize import refuse_bad_input


class Groups(NamedTuple):
    """Sorted labels, and a summary whose first axis follows them."""

    labels: Array
    summary: Summary

    @classmethod
    def empty(cls, layout: Layout) -> Groups:
        """Return no groups, of no particular kind or shape."""
        return cls(np.zeros(0, np.int64), Summary.empty(layout, (0,)))

    def check_fit(self, part: Groups) -> None:
        """Refuse groups with other features."""
        if self.summary.shape[1:] != part.summary.shape[1:]:
            raise ValueError(
                f"the new rows have shape {part.summary.shape[1:]}, "
                f"but the rows so far had shape {self.summary.shape[1:]}"
            )

    def merged(self, part: Groups) -> Groups:
        """Return two sets that fit together. These fields change in place if no label is new."""
        labels, theirs = _comparable(self.labels, part.labels)
        fields, layout = self.summary.fields, self.summary.layout
        places = np.searchsorted(labels, theirs)
        if (new := labels[np.minimum(places, len(labels) - 1)] != theirs).any():
            labels, fields = (
                np.insert(labels, places[new], theirs[new]),
                np.insert(fields, places[new], 0, axis=1),
            )
            places += np.cumsum(new) - new
        touched = fields.take(places, axis=1)
        _core.merge_into(touched, part.summary.fields, layout)
        fields[:, places] = touched
        return Groups(labels, Summary(fields, layout))


def _comparable(a: Array, b: Array) -> tuple[Array, Array]:
    if a.dtype == b.dtype:
        return a, b
    if "O" in (a.dtype.kind, b.dtype.kind):
        raise TypeError("labels must be all integers or all strings, from batch to batch too")
    if min(a[0], b[0]) < 0:
        raise ValueError(TOO_WIDE)
    return a.astype(np.uint64), b.astype(np.uint64)


@_core.in_default_float_mode
def summarize_groups(
    batch: Batch, given: Any, weights: Any, layout: Layout, nan_policy: NanPolicy
) -> Groups:
    """Return the groups that have any data in a batch of one or two axes."""
    labels = Labels(given, batch.shape[0], nan_policy)
    aligned = aligned_weights(weights, batch, (0,))
    table = Reduction(as_table(batch), 0, aligned and as_table(aligned), nan_policy)
    features = table.batch.shape[1]
    lowest, span = labels.span() if features <= 4 else (0, 0)
    groups = _core.BatchGroups(layout.order, aligned is not None, features, lowest, span)

    keyed, keys = None, None
    cuts = [*table.cuts, *((*each, ()) for each in labels.cuts)]
    for rows, columns in split(whole(table.batch.shape), *cuts) if batch.shape[0] else ():
        if keys is None or rows != keyed:
            keyed, keys = rows, labels.keys(rows)
        refuse_bad_input(groups.add(table.read((rows, columns)), columns.start, *keys), nan_policy)

    found = labels.decode(groups.finish())
    in_order = np.all(found[1:] > found[:-1])
    order = (np.arange(len(found)) if in_order else np.argsort(found)).astype(np.int64, copy=False)
    fields = np.empty((layout.fields, len(found), *batch.shape[1:]))
    groups.write(order, fields)
    if aligned and not np.isfinite(fields[WEIGHT]).all():
        refuse_bad_input(_core.BAD_WEIGHT, nan_policy)
    return Groups(found if in_order else found[order], Summary(fields, layout))
