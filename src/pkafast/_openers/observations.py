"""The openers of a push, whose arguments are one observation and what goes with it."""

from __future__ import annotations

from typing import Any

from .._input.batch import Batch
from .._input.heading import Heading
from .._input.headings import heading_of
from .._input.joined import StackedBatch
from .._input.labels.keys import open_labels
from .._input.piece import Shape
from .._input.sources import all_missing
from .._input.streams import whole_batch
from .facts import (
    Description,
    Opened,
    PlainBatch,
    describe,
    describe_labels,
    describe_times,
    open_keys,
    whole_reals,
)
from .groups import open_labelled
from .reductions import whole_weights
from .rows import open_table


def open_one_weight(weight: Any) -> Description:
    """Describe a weight, which is zero if it is missing."""
    return describe(whole_weights(weight, "the weight"))


def open_one_time(times: tuple[Any]) -> Description:
    """Describe a time, which is given as a tuple of one."""
    return describe_times(whole_batch(open_labels(times)), 1)


def open_one_label(labels: tuple[Any]) -> Description:
    """The same for a label."""
    return describe_labels(whole_batch(open_labels(labels)), 1)


def whole_observation(x: Any, shape: Shape) -> Batch:
    """Open real numbers. None stands for missing ones, in the given shape."""
    return all_missing(shape) if x is None else whole_reals(x, "values")


def as_one_row(observation: Batch) -> Batch:
    """Return an observation as a batch of one."""
    if type(observation) is PlainBatch:
        return PlainBatch(observation.values[None])
    return StackedBatch([observation])


def open_observation(x: Any, weight: Any, shape: Shape) -> Opened:
    """Open a value for each cell of a `Moments` or a `Window`. The weight may be None."""
    values = whole_observation(x, shape)
    weights = None if weight is None else whole_reals(weight, "the weight")
    heading = heading_of(values, range(len(values.shape)), weights=weights)
    return Opened(describe(values), None, describe(weights) if weights else None, heading)


def open_step(x: Any, shape: Shape) -> Batch:
    """Open one series' row for an `Online`, as a batch of one. The rows so far have this shape."""
    return as_one_row(whole_observation(x, shape))


def open_exact_observation(x: Any, known: Heading) -> Opened:
    """The same for an `Exact`, whose heading so far is `known`."""
    values = whole_reals(x, "values").with_whole_integers()
    heading = known.checked(heading_of(values, range(len(values.shape))))
    return Opened(describe(values), heading=heading)


def open_row(row: Any, width: int, known: Heading) -> Opened:
    """Open a row for a `Covariance`, as a batch of one."""
    return open_table(as_one_row(whole_reals(row, "values")), None, width, known)


def open_labelled_row(
    x: Any, label: tuple[Any], weight: Any, known: Heading, refuses_nan: bool, have_comoments: bool
) -> Opened:
    """The same for groups. The label is given as a tuple of one."""
    observation = whole_reals(x, "values")
    labels = whole_batch(open_keys(label))
    weights = None if weight is None else whole_reals(weight, "the weight")
    row = as_one_row(observation)
    return open_labelled(row, labels, weights, known, refuses_nan, have_comoments)
