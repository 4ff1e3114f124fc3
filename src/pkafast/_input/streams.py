"""Input that can be read only once, as a sequence of batches that lie end to end."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .batch import Batch
from .caption import Caption
from .joined import end_to_end, uneven_rows
from .piece import COPY_LIMIT, Shape
from .views import RowsBatch


class Stream:
    """At least one part. `first` is there to be looked at until the parts are taken."""

    is_stream = True

    def __init__(self, parts: list[Batch], later: Iterator[Batch]) -> None:
        self._parts, self._later = parts, later
        self.has_one_dtype = False

    @property
    def first(self) -> Batch:
        """The first part."""
        return self._parts[0]

    @property
    def shape(self) -> Shape:
        """That of the first part."""
        return self.first.shape

    @property
    def caption(self) -> Caption:
        """That of the first part."""
        return self.first.caption

    @property
    def dtype(self) -> np.dtype[Any]:
        """The dtype that decides that of a result. The parts after integers may be floats."""
        own = self.first.dtype
        return own if self.has_one_dtype or own.char not in "?bBhHiIlLqQef" else np.dtype(float)

    def __iter__(self) -> Iterator[Batch]:
        # No part is named here, so that each is freed before the next is made.
        row_shape = self.first.shape[1:]
        while self._parts or self._fetch():
            if self.first.shape[1:] != row_shape:
                raise uneven_rows([row_shape, self.first.shape[1:]])
            yield self._parts.pop(0)

    def _fetch(self) -> bool:
        if (part := next(self._later, None)) is not None:
            self._parts.append(part)
        return part is not None


Input = Batch | Stream


def stream_of(parts: Iterator[Batch]) -> Input:
    """Return a stream, or a batch if there turns out to be only one small part."""
    first = next(parts)
    # The next table may overwrite this one. Other small parts are copies.
    if first.caption.names is not None or math.prod(first.shape) >= COPY_LIMIT // 2:
        return Stream([first], parts)
    second = next(parts, None)
    return first if second is None else Stream([first, second], parts)


def first_batch(source: Input) -> Batch:
    """Return a batch that shows the dtype and the shape of a row."""
    return source.first if isinstance(source, Stream) else source


def whole_batch(source: Input) -> Batch:
    """Return all the rows at once, which holds a stream in memory."""
    return end_to_end(list(source)) if isinstance(source, Stream) else source


class _Cursor:
    """Hands out an input's rows in order."""

    def __init__(self, source: Input) -> None:
        self._parts = iter(source if isinstance(source, Stream) else [source])
        self._part: Batch | None = None
        self._taken = 0

    def rows_at_hand(self) -> int | None:
        """Return how many rows can be taken at once, or None at the end."""
        self._part = self._part or next(self._parts, None)
        return None if self._part is None else self._part.shape[0] - self._taken

    def take(self, rows: int) -> Batch:
        assert self._part is not None
        part, start = self._part, self._taken
        self._taken += rows
        if self._taken == part.shape[0]:
            self._part, self._taken = None, 0
        return part if rows == part.shape[0] else RowsBatch(part, slice(start, start + rows))


def _is_shared(role: str, batch: Batch) -> bool:
    return not batch.shape or (role == "weights" and batch.shape[0] == 1)


def parts_in_step(**inputs: Input | None) -> Iterator[tuple[Any, ...]]:
    """Yield the same rows of each input, in order. One weight for all rows goes with every part."""
    cursors = {
        role: _Cursor(source)
        for role, source in inputs.items()
        if isinstance(source, Stream) or (source and not _is_shared(role, source))
    }

    def take(role: str, rows: int) -> Input | None:
        return cursors[role].take(rows) if role in cursors else inputs[role]

    while True:
        at_hand = {role: cursor.rows_at_hand() for role, cursor in cursors.items()}
        counts = [rows for rows in at_hand.values() if rows is not None]
        if not counts:
            return
        if len(counts) == len(cursors):
            yield tuple([take(role, min(counts)) for role in inputs])
        elif any(counts):
            ended = next(role for role, rows in at_hand.items() if rows is None)
            longer = next(role for role, rows in at_hand.items() if rows)
            raise ValueError(f"there are more rows of {longer} than of {ended}")
        else:
            for role in (role for role, rows in at_hand.items() if rows == 0):
                cursors[role].take(0)
