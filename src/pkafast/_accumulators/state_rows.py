"""A column of the states of single groups, on their way into an accumulator."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Set
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._input.batch import Batch
from .._input.heading import Heading
from .._input.labels.keys import open_labels
from .._input.labels.objects import is_missing, is_nan
from .._input.piece import Array, Shape
from .._input.streams import whole_batch
from .._openers.labelled_rows import in_parts, naming_row, open_labels_of_rows
from .._storage.alike import BYTES_AT_ONCE, decode_like, sorted_by_start, without_padding
from .saved import Saved, from_bytes

if TYPE_CHECKING:
    from .labelled import Labelled

# Until a state with data shows how large they are, parts grow from one row to this many.
_MOST_ROWS_OF_UNKNOWN_SIZE = 64


def merge_states(groups: Labelled, given_labels: Any, given_states: Any) -> None:
    """Add the states to the groups, or else raise and change nothing."""
    column = _open_states(given_states)
    labels = open_labels_of_rows(given_labels, {"states": column})
    gathered = _blank_like(groups)
    reader = _StateReader(groups, Heading(key_names=labels.caption.names))
    refuses_nan = groups._nan_policy == "raise"
    for rows, described, are_unlabelled in in_parts(labels, reader.rows_at_once, refuses_nan):
        states = reader.doubles_of(rows, *_bytes_in(column, rows, are_unlabelled))
        if states is not None and reader.shape is not None:
            arguments = described, states, reader.shape, reader.heading, rows.start
            _core.merge_rows_of_states(gathered, *arguments)
    _core.take_groups(groups, gathered)


def _blank_like(groups: Labelled) -> Labelled:
    blank = type(groups).__new__(type(groups))
    blank._core_state = _core.blank(groups)
    return blank


def _open_states(given: Any) -> Batch:
    if isinstance(given, Iterator):
        given = list(given)
    if isinstance(given, bytes | bytearray | memoryview | str | Saved | Set):
        raise TypeError("states must be a list or a column, with one state for each label")
    column = whole_batch(open_labels(given, may_list_columns=False))
    if len(column.shape) != 1:
        raise ValueError(f"states must be one column, but has shape {column.shape}")
    return column


def _bytes_in(column: Batch, rows: slice, are_skipped: Array) -> tuple[Array, list[bytes]]:
    """Return the numbers of the rows that are not skipped or null, and their states."""
    values, _, hidden, *_ = column.gather((rows,))
    places = np.flatnonzero(~(are_skipped if hidden is None else are_skipped | hidden))
    if values.dtype.kind == "S":
        # Its items would lose any zeros at their ends.
        padded = values[places].view(f"V{values.itemsize}").tolist()
        return rows.start + places, [*map(without_padding, padded)]
    numbers, items = rows.start + places, values[places].tolist()
    if set(map(type, items)) <= {bytes}:
        return numbers, items
    are_present = [not (is_missing(it) or is_nan(it)) for it in items]
    numbers, present = numbers[are_present], itertools.compress(items, are_present)
    return numbers, [*map(_as_bytes, present, numbers)]


def _as_bytes(state: Any, row: int) -> bytes:
    if isinstance(state, Saved):
        return state.to_bytes()
    if isinstance(state, bytes | bytearray | memoryview):
        return bytes(state)
    raise TypeError(f"row {row}: a state is bytes or an accumulator, not {type(state).__name__}")


class _StateReader:
    """Loads only one state for each description. The others need just their checksums."""

    def __init__(self, groups: Labelled, heading: Heading) -> None:
        self._groups, self._known = groups, groups._heading
        self.shape, self.heading = _core.shape_of_observations(groups), heading
        self._known.joined(heading)
        self._rows_read = self._bytes_per_state = 0

    def rows_at_once(self) -> int:
        """Return how many rows the next part may have."""
        if self._bytes_per_state:
            return max(1, BYTES_AT_ONCE // self._bytes_per_state)
        return min(self._rows_read + 1, _MOST_ROWS_OF_UNKNOWN_SIZE)

    def doubles_of(self, rows: slice, numbers: Array, states: list[bytes]) -> Array | None:
        """Return the doubles of all the rows, with zeros where there is no state, or None."""
        doubles, self._rows_read = None, rows.stop
        for start, own_numbers, alike in sorted_by_start(numbers, states):
            own = self._decoded(start, own_numbers, alike)
            if own is not None:
                if doubles is None:
                    doubles = np.zeros((rows.stop - rows.start, own.shape[1]))
                doubles[own_numbers - rows.start] = own
                self._bytes_per_state = len(alike[0])
        return doubles

    def _decoded(self, start: bytes, numbers: Array, states: list[bytes]) -> Array | None:
        """Return None if they hold no data, and so fit any groups."""
        with naming_row(numbers[0]):
            model = from_bytes(states[0])
            shape = self._groups._shape_of_group(model)
        if shape is None or 0 in shape:
            for row, state in zip(numbers, states, strict=True):
                if state != states[0]:
                    with naming_row(row):
                        from_bytes(state)
            return None
        doubles, are_whole = decode_like(start, states)
        if not are_whole.all():
            with naming_row(numbers[are_whole.argmin()]):
                from_bytes(states[are_whole.argmin()])
        has_data = doubles[:, : math.prod(shape)].view(np.int64).any(axis=1)
        if not has_data.any():
            return None
        with naming_row(numbers[has_data.argmax()]):
            self._require_fit(shape, model._heading)
        return doubles

    def _require_fit(self, shape: Shape, heading: Heading) -> None:
        if self.shape not in (None, shape):
            raise ValueError(f"the state has shape {shape}, but the groups have {self.shape}")
        self.shape, self.heading = shape, self.heading.agreed(heading)
        self._known.joined(self.heading)
