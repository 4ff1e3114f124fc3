"""Group labels, integers or strings, as int64 keys for the kernel."""

from __future__ import annotations

import collections
import itertools
import numbers
from typing import Any

import numpy as np

from .arguments import NanPolicy
from .batch import ArrayBatch, Batch
from .objects import means_missing
from .piece import COPY_LIMIT, Array, Cuts, Piece, split, whole
from .readers.lists import ListBatch, is_atom
from .sources import open_input
from .streams import Input, whole_batch

# Integers within this range are looked up directly, in at most 4 MB for each feature.
_WIDEST_SPAN = 1 << 17
TOO_WIDE = "integer labels must all fit in int64, or all in uint64"


def open_labels(labels: Any) -> Input:
    """Return a view or a stream of labels, which may be text."""
    if isinstance(labels, list | tuple) and all(map(is_atom, set(map(type, labels)))):
        # NumPy would turn a mixture into strings, or large integers into floats.
        return ListBatch(labels, (len(labels),), np.dtype(object))
    return open_input(labels, open_labels)


def as_label_batch(labels: Any) -> Batch:
    """Return a view of all the labels."""
    return whole_batch(open_labels(labels))


class Labels:
    """The labels of one batch. Masked and null entries, None and NaN are missing labels."""

    def __init__(self, labels: Any, rows: int, nan_policy: NanPolicy) -> None:
        self._batch, self._nan_policy = as_label_batch(labels), nan_policy
        if self._batch.shape != (rows,):
            raise ValueError(
                f"there are {rows} rows of values, but labels has shape {self._batch.shape}"
            )
        if self._batch.dtype.kind not in "biufOSUT":
            found = self._batch.type_name or self._batch.dtype
            raise TypeError(f"labels must be integers or strings, not {found}")
        self._strings: dict[str, int] = collections.defaultdict(itertools.count().__next__)
        self._has_numbers = self._has_negative = self._has_huge = False

    @property
    def cuts(self) -> list[Cuts]:
        """Where the rows must be cut. Labels that need no copy come in longer stretches."""
        batch = self._batch
        in_place = (
            isinstance(batch, ArrayBatch) and batch.dtype == np.int64 and not batch.may_be_missing
        )
        in_place = in_place and batch.read(whole(batch.shape)).values.flags.carray
        step = 32 * COPY_LIMIT if in_place else COPY_LIMIT * 8 // max(8, batch.dtype.itemsize) + 1
        return [*batch.cuts, (range(0, batch.shape[0], step),)]

    def span(self) -> tuple[int, int]:
        """Return a short range that most keys are likely to lie in, as its start and its length."""
        batch = self._batch
        if batch.dtype.kind not in "biu" or batch.shape == (0,):
            return 0, 0
        first = batch.read(next(split(whole(batch.shape), *batch.cuts))).values
        sample = first[:: len(first) // 1024 | 1]
        low, high = int(sample.min()), int(sample.max())
        margin = (high - low) // 128 + 2
        lowest, span = low - margin, high - low + 2 * margin
        fits = (
            span <= min(_WIDEST_SPAN, 256 + 4 * batch.shape[0])
            and max(-lowest, lowest + span) < 2**63
        )
        return (lowest, span) if fits else (0, 0)

    def keys(self, rows: slice) -> tuple[Array, Array | None]:
        """Return the keys of some rows, and where there is no label."""
        piece = self._batch.read((rows,))
        if piece.values.dtype.kind in "OSUT":
            return self._keys_of_objects(piece)
        return self._keys_of_numbers(piece)

    def _keys_of_numbers(self, piece: Piece) -> tuple[Array, Array | None]:
        values, missing = piece.values, piece.missing()
        if values.dtype.kind == "f":
            missing = self._also_nan(missing, np.isnan(values))
        if missing is not None:
            values = np.where(missing, 0, values)
        if values.dtype.kind == "f":
            if np.any(odd := (values != np.rint(values)) | (np.abs(values, dtype=float) >= 2**53)):
                raise TypeError(
                    f"labels must be integers or strings, not the float {values[odd][0]}"
                )
        elif values.dtype.kind == "u" and values.max(initial=0) >= 2**63:
            self._has_huge = True
        if missing is None or not missing.all():
            self._has_numbers = True
        if values.dtype.kind in "if" and self._batch.dtype.kind == "O" and values.min() < 0:
            self._has_negative = True
        return np.require(values, np.int64, ["C", "A"]), missing

    def _also_nan(self, missing: Array | None, nan: Array) -> Array:
        if self._nan_policy == "raise" and np.any(nan if missing is None else nan & ~missing):
            raise ValueError("a label is NaN, and nan_policy is 'raise'")
        return nan if missing is None else missing | nan

    def _keys_of_objects(self, piece: Piece) -> tuple[Array, Array | None]:
        items, missing = piece.values.tolist(), piece.missing()
        kinds = set(map(type, items))
        if missing is not None or kinds not in ({str}, {int}):
            nan = np.array([isinstance(it, float | np.floating) and it != it for it in items], bool)
            missing = self._also_nan(missing, nan) | np.array(
                [it is None or means_missing(type(it)) for it in items], bool
            )
            items = list(itertools.compress(items, ~missing))
            items = [it.decode() if isinstance(it, bytes) else it for it in items]
            kinds = set(map(type, items))

        if items and all(issubclass(kind, str) for kind in kinds):
            found = np.fromiter(map(self._strings.__getitem__, items), np.int64, len(items))
        elif all(issubclass(kind, numbers.Number | np.bool_) for kind in kinds):
            found = (
                self._keys_of_numbers(Piece(_as_numbers(items)))[0]
                if items
                else np.zeros(0, np.int64)
            )
        else:
            names = " and ".join(sorted(kind.__name__ for kind in kinds))
            raise TypeError(f"labels must be all integers or all strings, not {names}")
        if missing is None:
            return found, None
        keys = np.zeros(len(missing), np.int64)
        keys[~missing] = found
        return keys, missing

    def decode(self, keys: Array) -> Array:
        """Return the labels that keys stand for: int64, uint64 if they need it, or objects."""
        if self._strings:
            if self._has_numbers:
                raise TypeError("labels must be all integers or all strings, not a mixture")
            return np.array([str.__str__(it) for it in self._strings], object)[keys]
        if self._has_huge and self._has_negative:
            raise ValueError(TOO_WIDE)
        return keys.view(np.uint64) if self._has_huge else keys


def _as_numbers(items: list[Any]) -> Array:
    whole_numbers = items
    if set(map(type, items)) != {int}:
        if not all(isinstance(it, int) or float(it).is_integer() for it in items):
            return np.array(items, float)
        whole_numbers = list(map(int, items))
    try:
        return np.array(whole_numbers, np.uint64 if max(whole_numbers) >= 2**63 else np.int64)
    except OverflowError:
        raise ValueError(TOO_WIDE) from None
