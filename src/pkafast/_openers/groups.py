"""The openers of `Grouped` and `GroupedCovariance`.

`known` is the heading of the data so far. Groups that `have_comoments` are those of the second.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Set
from typing import Any

import numpy as np

from .. import _core
from .._input.alignment import Placed
from .._input.batch import Batch
from .._input.heading import Heading
from .._input.headings import heading_of_rows
from .._input.labels.keys import is_one_label
from .._input.labels.kinds import Nesting
from .._input.sources import open_input
from .._input.streams import whole_batch
from .facts import (
    Description,
    Opened,
    OpenedOrParts,
    describe,
    describe_labels,
    describe_unread,
    open_keys,
    open_labels_beside,
    open_reals,
    open_weights,
    whole_or_in_parts,
    whole_reals,
)
from .reductions import check_labels, place_weights, whole_weights


def open_groups(
    given: Any,
    given_labels: Any,
    given_weights: Any,
    known: Heading,
    refuses_nan: bool,
    have_comoments: bool,
) -> OpenedOrParts:
    """Open values, their labels and their weights."""

    def open_part(part: Batch, labels: Batch, weights: Batch | None, known: Heading) -> Opened:
        rows = whole_reals(part, "values")
        return open_labelled(rows, labels, weights, known, refuses_nan, have_comoments)

    values = open_reals(given, "values")
    labels = open_labels_beside(values, given_labels, "labels")
    weights = open_weights(given_weights)
    return whole_or_in_parts(open_part, known, values=values, labels=labels, weights=weights)


def open_keyed_tables(
    given: Any,
    split: Callable[[Batch], tuple[Batch, Batch, Batch | None]],
    given_weights: Any,
    known: Heading,
    refuses_nan: bool,
    have_comoments: bool,
) -> OpenedOrParts:
    """Open a table, or a list or a stream of them. `split` gives its values, labels and weights."""

    def open_part(table: Batch, weights: Batch | None, known: Heading) -> Opened:
        if table.shape == (0,):  # an iterator with no tables
            return Opened(np.zeros(0), np.zeros(0))
        values, labels, column = split(table)
        rows = whole_reals(values, "values")
        return open_labelled(rows, labels, column or weights, known, refuses_nan, have_comoments)

    tables = open_input(iter(given) if isinstance(given, list | tuple) else given)
    return whole_or_in_parts(open_part, known, values=tables, weights=open_weights(given_weights))


def open_dropped(given: Any, nesting: Nesting) -> Description:
    """Describe one label or many, for a state whose labels have this nesting."""
    if isinstance(given, Set):
        given = list(given)
    labels = whole_batch(open_keys([given] if _fits_nesting(given, nesting) else given))
    return describe_labels(labels, labels.shape[0] if labels.shape else -1)


def _fits_nesting(label: Any, nesting: Nesting) -> bool:
    if nesting is None or not isinstance(label, tuple):
        return not isinstance(label, tuple) and is_one_label(label)
    return len(label) == len(nesting) and all(map(_fits_nesting, label, nesting))


def open_labelled(
    values: Batch,
    labels: Batch,
    weights: Batch | None,
    known: Heading,
    refuses_nan: bool = False,
    have_comoments: bool = False,
) -> Opened:
    """Check whole batches against each other and against the data so far, and describe them."""
    weights = weights and whole_weights(weights)
    has_rows = len(values.shape) == 2 if have_comoments else bool(values.shape)
    rows = values.shape[0] if values.shape else -1
    heading = heading_of_rows(values, labels=labels, weights=weights)
    heading = heading._replace(key_names=labels.caption.names)
    has_empty_rows = 0 in values.shape[1:]
    has_label_for_each = labels.shape[:1] == (rows,)
    if has_rows and (rows == 0 or not has_empty_rows):
        heading = known.checked(heading)
    if not has_rows or has_empty_rows or not has_label_for_each:
        # The core refuses the shapes, unless all is empty.
        keys = describe_labels(labels, rows, refuses_nan)
        return Opened(describe_unread(values), keys, describe_unread(weights) if weights else None)

    placed = Placed.along(0, weights) if have_comoments else place_weights(weights, values, (0,))
    check_labels(values, (0,), weights=placed, labels=Placed.along(0, labels))
    if not have_comoments and math.prod(values.shape[1:]) > _core.FEW_FEATURES:
        values = values.in_wide_pieces()
    keys = describe_labels(labels, rows, refuses_nan)
    return Opened(describe(values), keys, describe(weights) if weights else None, heading)
