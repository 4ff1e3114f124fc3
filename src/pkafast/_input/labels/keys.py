"""Reads each row's keys as integers or text where they lie, and decodes only the distinct ones."""

from __future__ import annotations

import collections
import datetime
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ... import _core
from ..batch import Batch, Coding, ColumnSource, as_batch_of
from ..heading import Heading
from ..piece import COPY_LIMIT, Array, Cuts, Region, split, whole
from ..pieces import read_regions
from ..precision import as_objects
from ..readers.lists import ListBatch, is_atom
from ..sources import open_input
from ..streams import Input, whole_batch
from ..units import unit_name
from ..views import RowsBatch
from .kinds import Labels, Nesting, Text, canonical, mixed_kinds
from .objects import (
    as_text,
    family_of,
    holds_datetime,
    is_missing,
    is_nan,
    labels_of_objects,
    unfolded,
)
from .tables import key_columns

# The codes of this many rows are held at once.
_ROWS_AT_ONCE = 1 << 17
# For threads, pieces are longer if reading their keys makes only masks, or makes nothing.
_MASKED_ROWS_AT_ONCE, _VIEWED_ROWS_AT_ONCE = 1 << 19, 1 << 22
# A reader that is trimmed takes this many objects at a time, and remembers this many between.
_OBJECTS_AT_ONCE, _OBJECTS_REMEMBERED = 4096, 17_500

# No label of these is missing or NaN.
_PLAIN_KINDS = frozenset([int, str, bytes, bool, datetime.date, datetime.datetime])

# A key as the extension module takes it: its data, and where it is missing.
Raw = tuple[Any, Array | None]


def open_labels(labels: Any, may_list_columns: bool = True) -> Input:
    """Return a view or a stream of labels. The items of an iterator are never columns."""
    if isinstance(labels, collections.deque | collections.UserList):
        labels = list(labels)
    if isinstance(labels, list | tuple):
        # NumPy would turn a mixture into strings, large integers into floats, and tuples into rows.
        survey = _core.survey_list(labels)
        if survey is None or len(survey[0]) > 1:
            kinds = set(map(type, labels))
            if any(hasattr(kind, "as_py") for kind in kinds):  # Arrow's scalars
                return open_labels([*map(_from_arrow_scalar, labels)], may_list_columns)
            if all(is_atom(kind) or not _is_container(kind) for kind in kinds):
                return ListBatch(labels, (len(labels),), np.dtype(object))
            if may_list_columns and all(map(_is_container, kinds)):
                columns = [whole_batch(open_labels(it, may_list_columns=False)) for it in labels]
                if all(len(column.shape) == 1 for column in columns):
                    return key_columns(columns, [getattr(it, "name", None) for it in labels])
    return open_input(labels, lambda part: open_labels(part, may_list_columns=False))


def _from_arrow_scalar(item: Any) -> Any:
    # Python's times of day would drop the nanoseconds.
    if type(item).__name__ == "Time64Scalar" and item.is_valid:
        return np.timedelta64(item.value, item.type.unit)
    return item.as_py() if hasattr(item, "as_py") else item


def _is_container(kind: type) -> bool:
    return issubclass(kind, list) or hasattr(kind, "__array__")


def is_one_label(label: Any) -> bool:
    """Tell whether it could be the label of one row, and is no container of labels."""
    _core.require_shallow(label)
    if isinstance(label, tuple):
        return all(map(is_one_label, label))
    return is_atom(type(label)) or hasattr(label, "as_py") or not hasattr(label, "__iter__")


def _missing_or(missing: Array | None, more: Array) -> Array | None:
    more = more if missing is None else more | missing
    return more if more.any() else None


class _Key(ABC):
    """One column of labels."""

    # Whether its raw keys only stand for labels, as the numbers of categories do.
    has_codes = False

    def __init__(self, batch: Batch) -> None:
        self.batch = batch

    @property
    def cuts(self) -> list[Cuts]:
        return self.batch.cuts

    def longest_piece(self) -> int:
        """Return the most rows that `raw` can give in little memory."""
        return _ROWS_AT_ONCE

    def trim(self) -> bool:
        """Drop the objects that have been numbered, if they are many, and tell whether it did."""
        return False

    @abstractmethod
    def raw(self, rows: slice) -> Raw: ...

    @abstractmethod
    def decode(self, found: Any) -> Labels:
        """Return the labels for an array of raw integers, or for text."""


class _NumberKey(_Key):
    """Numbers or times, or codes for what `look_up` gives. One code may mean "missing"."""

    def __init__(
        self,
        batch: Batch,
        absent: int | None = None,
        look_up: Callable[[Array], Any] | None = None,
        are_ticks: bool = False,
    ) -> None:
        super().__init__(batch)
        self._absent, self._look_up = absent, look_up
        self.has_codes = look_up is not None and not are_ticks

    def longest_piece(self) -> int:
        has_masks = self.batch.may_be_missing or self._absent is not None
        return _MASKED_ROWS_AT_ONCE if has_masks else _VIEWED_ROWS_AT_ONCE

    def raw(self, rows: slice) -> Raw:
        piece = self.batch.read((rows,))
        values, missing = piece.values.astype(self.batch.dtype, copy=False), piece.missing()
        if self._absent is not None and values.min(initial=0) == self._absent:
            missing = _missing_or(missing, values == self._absent)
        return values, missing

    def decode(self, found: Array) -> Labels:
        return all_labels(self._look_up(found)) if self._look_up else Labels((canonical(found),))


class _TextKey(_Key):
    """NumPy's strings, or objects of which the first that counts is text."""

    def __init__(self, batch: Batch, refuses_nan: bool) -> None:
        super().__init__(batch)
        self._refuses_nan = refuses_nan

    def longest_piece(self) -> int:
        return _MASKED_ROWS_AT_ONCE if self.batch.dtype.isnative else _ROWS_AT_ONCE

    def raw(self, rows: slice) -> Raw:
        piece = self.batch.read((rows,))
        values, missing = piece.values, piece.missing()
        if values.dtype.kind != "O":
            return values if values.dtype.isnative else values.astype(
                values.dtype.newbyteorder()
            ), missing
        return self._of_objects(values, missing)

    def _of_objects(self, values: Array, missing: Array | None) -> Raw:
        others = ~_core.find_text(values)
        places = np.flatnonzero(others if missing is None else others & ~missing)
        if len(places):
            _core.require_all_shallow(values[places])
        for item in values[places]:
            if is_nan(item):
                if self._refuses_nan:
                    _core.refuse_nan_label()
            elif not is_missing(item):
                if (family := family_of(type(item))) != "text":
                    raise mixed_kinds("text", family)
                return self._of_objects(np.fromiter(map(as_text, values), object), missing)
        return values, _missing_or(missing, others)

    def decode(self, found: Any) -> Labels:
        return Labels((Text.checked(found),))


class _ArrowTextKey(_TextKey):
    def __init__(self, batch: Batch, first_row: int) -> None:
        self.batch, self._first_row = batch, first_row

    @property
    def cuts(self) -> list[Cuts]:
        return []

    def longest_piece(self) -> int:
        return _VIEWED_ROWS_AT_ONCE

    def raw(self, rows: slice) -> Raw:
        return (self.batch.makeup, self._first_row + rows.start, rows.stop - rows.start), None


class _Codes(dict[Any, int]):
    """Numbers objects as they come. A missing one is -1 and is not kept: no NaN is another."""

    def __init__(self, refuses_nan: bool) -> None:
        self._refuses_nan = refuses_nan

    def __missing__(self, item: Any) -> int:
        if _PLAIN_KINDS.issuperset(map(type, item if type(item) is tuple else (item,))):
            return self.setdefault(item, len(self))
        if is_missing(item):
            return -1
        if is_nan(item):
            if self._refuses_nan:
                _core.refuse_nan_label()
            return -1
        return self.setdefault(item, len(self))


class _ObjectKey(_Key):
    has_codes = True

    def __init__(self, batch: Batch, refuses_nan: bool) -> None:
        super().__init__(batch)
        self._codes = _Codes(refuses_nan)

    def raw(self, rows: slice) -> Raw:
        piece = self.batch.read((rows,))
        items = as_objects(piece.values)
        if (missing := piece.missing()) is not None:
            items[missing] = None
        _core.require_all_shallow(items)
        if holds_datetime(next((item for item in items if not is_missing(item)), None)):
            items = np.fromiter(map(unfolded, items), object, len(items))
        try:
            codes = np.fromiter(map(self._codes.__getitem__, items), np.int64, len(items))
        except TypeError:
            codes = np.fromiter(map(self._code_of_any, items), np.int64, len(items))
        return codes, _missing_or(None, codes < 0)

    def trim(self) -> bool:
        is_full = len(self._codes) > _OBJECTS_REMEMBERED
        if is_full:
            self._codes.clear()
        return is_full

    def _code_of_any(self, item: Any) -> int:
        """What has no hash is missing, or is refused by its type."""
        if is_missing(item):
            return -1
        for member in item if isinstance(item, tuple) else [item]:
            family_of(type(member))
        return self._codes[item]

    def decode(self, found: Array) -> Labels:
        items = list(self._codes)
        return labels_of_objects([items[code] for code in found.tolist()])


def _starts_with_text(batch: Batch) -> bool:
    for piece in map(batch.read, split(whole(batch.shape), *batch.cuts)):
        missing = piece.missing()
        for item in piece.values if missing is None else piece.values[~missing]:
            _core.require_shallow(item)
            if not (is_missing(item) or is_nan(item)):
                return isinstance(item, str | bytes)
    return False


def _key_for(batch: Batch, refuses_nan: bool) -> _Key:
    source, rows = (batch.source, batch.rows) if isinstance(batch, RowsBatch) else (batch, None)
    if isinstance(source.makeup, _core.Columns):
        return _ArrowTextKey(source, rows.start if rows else 0)
    if isinstance(source.makeup, Coding):
        codes, absent, look_up, are_ticks = source.makeup
        return _NumberKey(RowsBatch(codes, rows) if rows else codes, absent, look_up, are_ticks)
    dtype = batch.dtype
    if dtype.kind in "SUT" or (dtype.kind == "O" and _starts_with_text(batch)):
        return _TextKey(batch, refuses_nan)
    if dtype.kind not in "biufMmO":
        raise TypeError(
            "labels must be numbers, text, dates, times or bins, or a table of those, "
            f"not {batch.caption.type_name or dtype}"
        )
    if exact := source.unrounded():
        return _ObjectKey(RowsBatch(exact, rows) if rows else exact, refuses_nan)
    if dtype.kind == "O" or dtype.itemsize > 8:
        return _ObjectKey(batch, refuses_nan)
    return _NumberKey(batch)


class RowLabels:
    """The labels of a batch's rows. A row has none if any of its keys is missing."""

    _rows_at_once = _ROWS_AT_ONCE

    def __init__(self, labels: Any, rank: int, refuses_nan: bool) -> None:
        batch = as_batch_of(labels)
        self._rows, self._rank, self._keys = batch.shape[0], rank, list[_Key]()
        self._latest: slice | None = None
        # It gives the labels for some of each key's raw numbers or text.
        self.decode = self._collect(batch, refuses_nan)

    def _collect(self, batch: Batch, refuses_nan: bool) -> Callable[[list[Any]], Labels]:
        """Add a batch's keys, and return what decodes them from among all that were found."""
        unit = None if batch.caption.unit is None else unit_name(batch.caption.unit)
        if isinstance(batch.makeup, ColumnSource):
            columns = map(batch.makeup.column_at, range(batch.shape[1]))
            members = [self._collect(column, refuses_nan) for column in columns]
            return lambda found: Labels.of_members([member(found) for member in members], unit)
        place = len(self._keys)
        self._keys.append(key := _key_for(batch, refuses_nan))
        return lambda found: Labels.of_members([key.decode(found[place])], unit)

    def for_the_core(
        self, found: list[Any], heading: Heading
    ) -> tuple[list[Any], Nesting, Heading]:
        """Decode keys. Return their sources, their nesting, and the heading with any unit."""
        labels = self.decode(found)
        if labels.units:
            heading = heading.with_unit("labels", ", ".join(labels.units))
        return *labels.sources(), heading

    def has_codes(self) -> bool:
        """Tell whether any raw key only stands for its label."""
        return any(key.has_codes for key in self._keys)

    @property
    def cuts(self) -> list[Cuts]:
        """Where values of the given rank must be cut."""
        own = [cuts[0] for key in self._keys for cuts in key.cuts]
        own.append(range(0, self._rows, self._rows_at_once))
        return [(along, *[()] * (self._rank - 1)) for along in own]

    def read(self, region: Region) -> list[Raw] | None:
        """Return the keys of a region's rows, or None if those are the rows of the last."""
        if region[0] == self._latest:
            return None
        self._latest = region[0]
        return [key.raw(region[0]) for key in self._keys]

    def expect_trim(self) -> None:
        """Read few objects at a time from now on, so that `trim` can come in between."""
        if any(isinstance(key, _ObjectKey) for key in self._keys):
            self._rows_at_once = _OBJECTS_AT_ONCE

    def allow_long_pieces(self) -> None:
        """Read as many rows at a time as the keys allow."""
        longest = min(key.longest_piece() for key in self._keys) // len(self._keys)
        self._rows_at_once = max(longest, _ROWS_AT_ONCE)

    def trim(self) -> bool:
        """Bound what the keys remember. If this is true, earlier codes have lost their meaning."""
        trimmed = [key for key in self._keys if key.trim()]
        return bool(trimmed)

    def parts(self) -> Iterator[list[Raw] | None]:
        """Yield the keys of all rows, for a caller that reads no values beside them."""
        return (keys for _, keys in read_regions(whole((self._rows,)), [self]))


def single_raw_key(labels: Batch, refuses_nan: bool) -> Raw | None:
    """Return a short column of text or numbers, which the core needs no more help to decode."""
    rows = labels.shape[0]
    if not 0 < rows <= COPY_LIMIT or labels.caption.unit is not None:
        return None
    if isinstance(labels.makeup, ColumnSource | Coding) or isinstance(labels, RowsBatch):
        return None
    key = _key_for(labels, refuses_nan)
    return None if key.has_codes or any(map(any, key.cuts)) else key.raw(slice(0, rows))


def all_labels(container: Any) -> Labels:
    """Return every label in an array, an index or a list in which none is missing."""
    batch = whole_batch(open_labels(container))
    labels = RowLabels(batch, 1, refuses_nan=False)
    return labels.decode([data for data, _ in labels.read(whole(batch.shape)) or ()])
