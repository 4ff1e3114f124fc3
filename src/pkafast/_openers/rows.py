"""The openers of `Covariance`, `MeanSquaredError`, `Window` and `Decomposition`."""

from __future__ import annotations

from typing import Any

from .. import _core
from .._input.alignment import Placed, require_aligned, require_reducible
from .._input.batch import Batch
from .._input.heading import BLANK, Heading
from .._input.headings import heading_of, heading_of_rows
from .._input.piece import other_axes
from .._input.streams import whole_batch
from .._input.times import times_along
from .._input.units import require_one_unit
from .._input.views import as_table
from .facts import (
    Opened,
    OpenedOrParts,
    describe,
    describe_times,
    describe_unread,
    open_reals,
    open_times,
    open_weights,
    outline_of,
    whole_or_in_parts,
    whole_reals,
)
from .reductions import axes_of, is_blank, whole_unless_by_rows, whole_weights


def open_rows(given: Any, given_weights: Any, width: int, known: Heading) -> OpenedOrParts:
    """Open rows for a `Covariance` that has `width` columns, or none yet."""

    def open_part(part: Batch, weights: Batch | None, known: Heading) -> Opened:
        table = whole_reals(part, "values")
        return open_table(table, weights and whole_weights(weights), width, known)

    values = open_reals(given, "values")
    return whole_or_in_parts(open_part, known, values=values, weights=open_weights(given_weights))


def open_table(table: Batch, weights: Batch | None, width: int, known: Heading) -> Opened:
    """The same for rows and weights that are whole batches."""
    columns = table.shape[1] if len(table.shape) == 2 else 0
    if columns == 0 or width not in (0, columns):
        # The core refuses the shape.
        return Opened(describe_unread(table), None, describe_unread(weights) if weights else None)
    heading = known.checked(heading_of_rows(table, weights=weights))
    if weights:
        require_aligned({"X": Placed.as_it_is(table), "weights": Placed.along(0, weights)})
    require_reducible(table, (0,))
    return Opened(describe(table), None, describe(weights) if weights else None, heading)


def open_pairs(y_true: Any, y_pred: Any, weights: Any) -> OpenedOrParts:
    """Open targets and their predictions."""
    return whole_or_in_parts(
        _open_pairs,
        BLANK,
        y_true=open_reals(y_true, "y_true"),
        y_pred=open_reals(y_pred, "y_pred"),
        weights=open_weights(weights),
    )


def _open_pairs(y_true: Batch, y_pred: Batch, weights: Batch | None, _: Heading) -> Opened:
    truth, guess = whole_reals(y_true, "y_true"), whole_reals(y_pred, "y_pred")
    weights = weights and whole_weights(weights)
    _core.require_paired(outline_of(truth), outline_of(guess))
    require_one_unit(truth.caption.unit, guess.caption.unit, "y_true and y_pred")
    pair = {"y_true": Placed.as_it_is(truth), "y_pred": Placed.as_it_is(guess)}
    require_aligned(pair | {"weights": Placed.along(0, weights)}, kept=[1])

    # The predictions may have names of their own, but none of the targets' in another place.
    targets, guesses = heading_of_rows(truth, weights=weights), heading_of_rows(guess)
    if targets.names is not None and guesses.names is not None:
        guesses = guesses._replace(names=None, indexes=(guesses.names,))
    heading = BLANK if targets == guesses == BLANK else targets.joined(guesses)

    if not len(truth.shape) == len(guess.shape) == 1:
        truth, guess = as_table(truth), as_table(guess)
    require_reducible(truth, (0,))
    require_reducible(guess, (0,))
    return Opened(describe(truth), describe(guess), describe(weights) if weights else None, heading)


def open_window_rows(given: Any, given_times: Any, axis: Any, is_duration: bool) -> OpenedOrParts:
    """Open rows and their times. A window that `is_duration` may take those from an index."""

    def open_part(part: Batch, times: Batch | None, _: Heading) -> Opened:
        return _open_timed_rows(whole_reals(part, "values"), times, axis, is_duration)

    values = open_reals(given, "values")
    times = None if given_times is None else open_times(given_times)
    values, times = whole_unless_by_rows(values, times, axis)
    return whole_or_in_parts(open_part, BLANK, values=values, times=times)


def _open_timed_rows(values: Batch, times: Batch | None, axis: Any, is_duration: bool) -> Opened:
    if not values.shape or is_blank(values):
        # The core refuses the one, and ignores the other.
        return Opened(describe_unread(values))
    axes = axes_of(values, axis)
    require_reducible(values, axes)
    heading = heading_of(values, other_axes(len(values.shape), axes), times=times)
    if times:
        require_aligned({"values": Placed.as_it_is(values), "times": Placed.along(axes[0], times)})
    elif is_duration:
        times = whole_batch(open_times(times_along("window", values, axes[0])))
    # With times, the core refuses to reduce more than one axis.
    rows = values.shape[axes[0]] if len(axes) == 1 else -1
    return Opened(describe(values), describe_times(times, rows) if times else None, None, heading)


def open_unread(given: Any) -> OpenedOrParts:
    """Open rows for a `Decomposition`, which reads them by itself."""

    def open_part(part: Batch, _: Heading) -> Opened:
        values = whole_reals(part, "values")
        return Opened(describe_unread(values), heading=heading_of_rows(values))

    return whole_or_in_parts(open_part, BLANK, values=open_reals(given, "values"))
