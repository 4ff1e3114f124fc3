"""Nested lists, converted a part at a time so that a long one is never copied whole."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .. import _core
from .batch import ArrayBatch, Batch, is_masked_array
from .columns import DecodedColumn
from .objects import is_pandas_na, unboxed
from .piece import COPY_LIMIT, Cuts, Piece, Region, Shape, bounded_cuts, extent
from .precision import widest_needed


class ListBatch(Batch):
    """Lists or tuples nested to a regular shape, holding numbers or arrays."""

    def __init__(self, data: Sequence[Any], shape: Shape, dtype: np.dtype[Any]) -> None:
        self.shape, self.dtype = shape, dtype
        self._data = data

    @property
    def cuts(self) -> list[Cuts]:
        return [bounded_cuts(self.shape)]

    def read(self, region: Region) -> Piece:
        while region and extent(region)[-1] == self.shape[len(region) - 1]:
            region = region[:-1]
        part = _sliced(self._data, region)
        plain = None if self.dtype.kind == "O" else _core.array_from_list(part)
        if self.dtype not in (np.float64, np.int64):
            return Piece(np.asarray(part if plain is None else plain, self.dtype))
        return Piece(widest_needed(part) if plain is None else plain)


def _sliced(data: Any, region: Region) -> Any:
    if len(region) > 1:
        return [_sliced(row, region[1:]) for row in data[region[0]]]
    return data[region[0]] if region else data


def _items(data: Sequence[Any], depth: int) -> Iterator[Any]:
    items = iter(data)
    for _ in range(depth - 1):
        items = itertools.chain.from_iterable(items)
    return items


def from_range(numbers: range) -> Batch:
    """Return a batch that counts out a part of a range at a time."""
    if max(map(abs, (numbers.start, numbers.stop, numbers.step))) >= 2**62:
        return from_list(numbers)

    def count_out(start: int, stop: int) -> Piece:
        return Piece(np.arange(start, stop, dtype=np.int64) * numbers.step + numbers.start)

    if len(numbers) <= COPY_LIMIT:
        return ArrayBatch(count_out(0, len(numbers)).values)
    column = DecodedColumn(len(numbers), np.int64, count_out)
    column.may_be_missing = False
    return column


def from_list(data: Sequence[Any]) -> Batch:
    """Return a batch for a list or tuple."""
    if survey := _core.survey_list(data):
        plain = ListBatch(data, *survey)
        return plain if math.prod(plain.shape) > COPY_LIMIT else ArrayBatch(plain.gather().values)
    shape: Shape = (len(data),)
    while (types := set(map(type, _items(data, len(shape))))) and types <= {list, tuple}:
        lengths = set(map(len, _items(data, len(shape))))
        if len(lengths) > 1:
            raise ValueError(f"the rows of a list must be equally long, not {sorted(lengths)[:5]}")
        if len(shape) == 64:
            raise ValueError("a list may be nested at most 64 deep")
        shape += (lengths.pop(),)

    depth = len(shape)
    dtypes: set[Any] = set()
    if all(kind in (bool, int, float, complex) or issubclass(kind, np.number) for kind in types):
        dtypes = types
    elif types == {np.ndarray} and len(shapes := {row.shape for row in _items(data, depth)}) == 1:
        dtypes = {row.dtype for row in _items(data, depth)}
        shape += shapes.pop()
    elif any(map(is_masked_array, _items(data, depth))):
        rows = np.ma.stack(list(_items(data, depth)))
        rows = rows.reshape(shape + rows.shape[1:])
        return ArrayBatch(rows.data, np.ma.getmaskarray(rows))
    elif any(map(is_pandas_na, _items(data, depth))):
        items = np.array(data, object)
        return unboxed(ArrayBatch(items, np.vectorize(is_pandas_na)(items)), "values")
    if dtypes and (int in dtypes or math.prod(shape) > COPY_LIMIT):
        return ListBatch(data, shape, np.result_type(*dtypes))
    return ArrayBatch(np.asarray(data))
