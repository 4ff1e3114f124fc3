"""Nested lists, converted a part at a time so that a long one is never copied whole."""

from __future__ import annotations

import array
import copy
import datetime
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ... import _core
from ..batch import ArrayBatch, Batch, DecodedColumn
from ..joined import StackedBatch, uneven_rows
from ..objects import means_missing, without_markers
from ..piece import COPY_LIMIT, Array, Cuts, Piece, Region, Shape, bounded_cuts, extent
from ..precision import widest_needed
from .arrays import is_scalar


def is_atom(kind: type) -> bool:
    """Tell whether an item of a list is one element, and no container."""
    return is_scalar(kind) or issubclass(kind, datetime.date | datetime.time | datetime.timedelta)


class ListBatch(Batch):
    """Lists or tuples nested to a regular shape, holding numbers or arrays."""

    def __init__(self, data: Sequence[Any], shape: Shape, dtype: np.dtype[Any]) -> None:
        self.shape, self.dtype = shape, dtype
        self._data, self._keeps_integers = data, False

    def with_whole_integers(self) -> Batch:
        view = copy.copy(self)
        view._keeps_integers = True
        return view

    def unrounded(self) -> Batch | None:
        is_mixed = self.dtype in (np.float64, np.int64) and not _core.survey_list(self._data)
        return self.with_whole_integers() if is_mixed else None

    @property
    def cuts(self) -> list[Cuts]:
        return [bounded_cuts(self.shape)]

    def read(self, region: Region) -> Piece:
        shape = extent(region)
        while region and extent(region)[-1] == self.shape[len(region) - 1]:
            region = region[:-1]
        values = self._converted(_sliced(self._data, region), len(shape))
        if values.size != math.prod(shape):
            _core.refuse_changed_input()
        return Piece(values.reshape(shape))

    def _converted(self, part: Any, rank: int) -> Array:
        if self.dtype.kind == "O":
            # NumPy would look into the objects.
            return np.fromiter(_items(part, rank), object)
        plain = _core.array_from_list(part)
        if self.dtype not in (np.float64, np.int64):
            return np.asarray(_unshared(part) if plain is None else plain, self.dtype)
        return widest_needed(_unshared(part), self._keeps_integers) if plain is None else plain


def _unshared(data: Any, depth: int = 1) -> Any:
    """Copy lists at every depth, if another thread could change them while NumPy reads them."""
    if not _core.IS_FREE_THREADED or type(data) not in (list, tuple):
        return data
    _require_few_axes(depth)
    items = list(data)
    if {list, tuple}.isdisjoint(map(type, items)):
        return items
    return [_unshared(item, depth + 1) for item in items]


def _sliced(data: Any, region: Region) -> Any:
    if len(region) > 1:
        return [_sliced(row, region[1:]) for row in data[region[0]]]
    # Always a copy, since NumPy lets other threads run between its looks at a list.
    return data[region[0] if region else slice(None)]


def _items(data: Sequence[Any], depth: int) -> Iterator[Any]:
    items = iter(data)
    for _ in range(depth - 1):
        items = itertools.chain.from_iterable(items)
    return items


class RangeBatch(DecodedColumn):
    """Counts out a part of a range at a time."""

    may_be_missing = False

    def __init__(self, steps: range, keeps_integers: bool = False) -> None:
        self._steps = steps
        self._is_long = max(map(abs, (steps.start, steps.stop, steps.step))) >= 2**62

        def count_out(start: int, stop: int) -> Piece:
            if self._is_long:
                return Piece(widest_needed(list(steps[start:stop]), keeps_integers))
            return Piece(np.arange(start, stop, dtype=np.int64) * steps.step + steps.start)

        super().__init__(len(steps), np.int64, count_out)

    def with_whole_integers(self) -> Batch:
        return RangeBatch(self._steps, keeps_integers=True)

    def unrounded(self) -> Batch | None:
        return self.with_whole_integers() if self._is_long else None


def from_list(data: Sequence[Any], read: Callable[[Any], Batch]) -> Batch:
    """Return a batch for a list or tuple. `read` opens the containers in it."""
    if type(data) not in (list, tuple):
        batch = from_list(list(data), read)
        if fields := getattr(data, "_fields", None):
            batch.captioned(index_of=lambda axis: None if axis else fields)
        return batch
    if survey := _core.survey_list(data):
        plain = ListBatch(data, *survey)
        return plain if math.prod(plain.shape) > COPY_LIMIT else ArrayBatch(plain.gather().values)
    if len(data) <= COPY_LIMIT:
        data = data[:]  # another thread may change the original
    shape, types = _nesting(data)
    depth = len(shape)
    dtypes: set[Any] = set()
    if all(kind in (bool, int, float, complex) or issubclass(kind, np.number) for kind in types):
        dtypes = types
    elif types == {np.ndarray}:
        if len(shapes := {row.shape for row in _items(data, depth)}) > 1:
            raise uneven_rows(sorted(shapes)[:5])
        dtypes = {row.dtype for row in _items(data, depth)}
        shape += shapes.pop()
    elif depth == len(types) == 1 and (fields := getattr(next(iter(types)), "_fields", None)):
        batch = from_list([*map(tuple, data)], read)
        return batch.captioned(index_of=lambda axis: fields if axis == depth else None)
    elif depth == 1 and all(map(_is_small_masked_array, data)) and _are_alike(data):
        return read(np.ma.stack(data))
    elif not all(map(is_atom, types)) and not _holds_plain_numbers(data):
        return StackedBatch([read(item) for item in data])
    elif any(map(means_missing, types)):
        return without_markers(ListBatch(data, shape, np.dtype(object)))
    if dtypes and (int in dtypes or math.prod(shape) > COPY_LIMIT):
        batch = ListBatch(data, shape, np.result_type(*dtypes))
        if batch.dtype.kind in "biufc":
            return batch
    values = np.asarray(_unshared(data))
    if values.dtype == np.float64 and not types <= {float} and np.any(np.abs(values) >= 2**53):
        return ListBatch(data, values.shape, values.dtype)  # NumPy may have rounded integers
    return read(values)


def _are_alike(arrays: Sequence[Any]) -> bool:
    return len({(array.shape, array.dtype) for array in arrays}) == 1


def _is_small_masked_array(item: Any) -> bool:
    is_plain = type(item).__name__ == "MaskedArray" and type(item.data) is np.ndarray
    return is_plain and item.size < 1024


def _require_few_axes(depth: int) -> None:
    if depth > 64:
        raise ValueError("a list may be nested at most 64 deep")


def _holds_plain_numbers(items: Sequence[Any], depth: int = 1) -> bool:
    """Tell whether NumPy would miss nothing: no mask, null, unit or name."""
    _require_few_axes(depth)
    kinds = set(map(type, items))
    if not kinds <= {bool, int, float, np.float64, np.ndarray, array.array, range, list, tuple}:
        return False
    nested = kinds & {list, tuple} and (item for item in items if type(item) in (list, tuple))
    return all(_holds_plain_numbers(item, depth + 1) for item in nested or ())


def _nesting(data: Sequence[Any]) -> tuple[Shape, set[type]]:
    """Return the shape of the lists in lists, and the types of what they hold."""
    shape: Shape = (len(data),)
    while (types := set(map(type, _items(data, len(shape))))) and types <= {list, tuple}:
        lengths = set(map(len, _items(data, len(shape))))
        if len(lengths) > 1:
            raise uneven_rows([(*shape[1:], length) for length in sorted(lengths)[:5]])
        _require_few_axes(len(shape) + 1)
        shape += (lengths.pop(),)
    return shape, types
