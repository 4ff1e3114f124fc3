"""What the openers share: opening one argument, and saying what the core needs to know of it."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._input.batch import ArrayBatch, Batch, ColumnSource
from .._input.heading import BLANK, Heading
from .._input.labels.keys import open_labels, single_raw_key
from .._input.labels.tables import warn_if_column_names
from .._input.names import Names
from .._input.piece import Array, Shape
from .._input.sources import as_real_batch, open_values
from .._input.streams import Input, Stream, parts_in_step
from .._input.times import times_in

# The core reads these by position:
#   the shape, the names of the axes and the dtype, which together are the outline;
#   the batch, or an iterator of a stream's parts;
#   all of the data, if it can be read at once and at little cost, or else None;
#   whether it is a stream, and whether it is sparse.
Facts = tuple[Shape, Names, np.dtype[Any], Any, Any, bool, bool]
Outline = tuple[Shape, Names, np.dtype[Any]]
# A plain argument is just its array.
Description = Facts | Array
PlainReader = Callable[[Any], Array | None]

# No other type is ever plain. Text is here because the core refuses it as times.
_MAY_BE_PLAIN = frozenset([np.ndarray, list, tuple, float, int, bool, str, *np.sctypeDict.values()])


class Opened(NamedTuple):
    """The data of one call to an accumulator. The core reads these fields by position."""

    values: Description
    # The predictions, the times or the labels that go with the values.
    beside: Description | None = None
    weights: Description | None = None
    # What the accumulator must remember of them.
    heading: Heading = BLANK
    # What puts a result in the container of the values.
    dress: Callable[[Array], Any] | None = None


# If an argument is a stream, the core opens each of its parts in turn. It does so by calling the
# part with the heading of the data so far, which includes the earlier parts.
OpenedOrParts = Opened | Iterator[Callable[[Heading], Opened]]


def whole_or_in_parts(
    open_part: Callable[..., Opened], known: Heading, **inputs: Input | None
) -> OpenedOrParts:
    """Call `open_part` with the inputs and `known`, or leave that to the core for a stream."""
    for source in inputs.values():
        if isinstance(source, Stream):
            # A loop would hold on to one part while the next is made.
            postponed = functools.partial(functools.partial, open_part)
            return itertools.starmap(postponed, parts_in_step(**inputs))
    return open_part(*inputs.values(), known)


class PlainBatch(ArrayBatch):
    """An array that the core would have read by itself, were it not beside a container."""


def as_plain(data: Any, read: PlainReader) -> PlainBatch | None:
    """Return an argument as one of the core's readers takes it, or None if it is a container."""
    array = read(data) if type(data) in _MAY_BE_PLAIN else None
    return None if array is None else PlainBatch(array)


def open_reals(data: Any, role: str) -> Input:
    """Open real numbers. Errors call them `role`. A stream's parts are checked as they come."""
    array = _core.plain_reals(data) if type(data) in _MAY_BE_PLAIN else None
    if array is not None:
        return PlainBatch(array)
    source = open_values(data)
    if source.dtype.kind in "biuf" or source.is_stream:
        return source
    return as_real_batch(source, role)


def open_weights(weights: Any) -> Input | None:
    """Open the argument `weights`, which may be None."""
    return None if weights is None else open_reals(weights, "weights")


def whole_reals(data: Any, role: str) -> Batch:
    """Like `open_reals`, but with all the rows at once."""
    if isinstance(data, Batch) and data.dtype.kind in "biuf":
        return data
    source = open_reals(data, role)
    return as_real_batch(source, role) if isinstance(source, Stream) else source


def open_times(times: Any) -> Input:
    """Open numbers, dates or durations."""
    return as_plain(times, _core.plain_times) or open_labels(times)


def open_keys(labels: Any) -> Input:
    """Open labels."""
    return as_plain(labels, _core.plain_labels) or open_labels(labels)


def open_labels_beside(values: Input, given: Any, role: str) -> Input:
    """Open labels, and warn if they seem meant as the names of the values' columns."""
    labels = open_keys(given)
    is_list = type(labels) is PlainBatch and type(given) in (list, tuple)
    is_list_of_text = is_list and labels.dtype.kind == "O"
    if is_list_of_text and len(values.shape) == 2 and len(given) <= values.shape[1]:
        warn_if_column_names(values, given, role)
    return labels


def outline_of(source: Input) -> Outline:
    """Return what the core's rules for shapes take."""
    return source.shape, source.caption.dims, source.dtype


def _facts(batch: Batch, whole: Any) -> Facts:
    return batch.shape, batch.caption.dims, batch.dtype, batch, whole, False, batch.is_sparse


def describe(numbers: Batch) -> Description:
    """Describe numbers. All of them at once are a Piece."""
    if type(numbers) is PlainBatch:
        return numbers.values
    dtype = numbers.dtype
    piece = numbers.single_piece() if dtype.kind in "biuf" else None
    return numbers.shape, numbers.caption.dims, dtype, numbers, piece, False, numbers.is_sparse


def describe_unread(batch: Batch) -> Description:
    """Describe values that the core only hands back to Python."""
    return _facts(batch, None)


def describe_stream(stream: Input, parts: Iterator[Any]) -> Description:
    """Describe a stream by its first part."""
    return stream.shape, stream.caption.dims, stream.dtype, parts, None, True, False


def describe_labels(labels: Batch, rows: int, refuses_nan: bool = False) -> Description:
    """Describe labels. All of them at once are one raw key. The core refuses a wrong shape."""
    if type(labels) is PlainBatch:
        return labels.values
    if isinstance(labels.makeup, ColumnSource) and labels.shape[0] == rows and labels.shape[1]:
        # The keys in a row of a table are one label.
        return (rows,), None, labels.dtype, labels, None, False, False
    return _facts(labels, single_raw_key(labels, refuses_nan) if labels.shape == (rows,) else None)


def describe_times(times: Batch, rows: int) -> Description:
    """Describe times, which are always read at once. The core refuses a wrong shape."""
    if type(times) is PlainBatch:
        return times.values
    return _facts(times, times_in(times) if times.shape == (rows,) else None)
