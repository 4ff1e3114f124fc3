"""Iterables, which are read as the list of their items, a part at a time."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..batch import ArrayBatch, Batch
from ..piece import COPY_LIMIT
from .kinds import Test, has
from .lists import is_atom


def parts_of(iterable: Any, read: Callable[[Any], Batch]) -> Iterator[Any]:
    """Yield tables as they are, and any other items as lists of rows."""
    items = iter(iterable)
    part = list(itertools.islice(items, 1))
    if part and hasattr(type(part[0]), "columns"):
        yield part.pop()
        yield from items
        return
    rows = COPY_LIMIT
    if part and not is_atom(type(part[0])):
        size = _elements_in(part[0]) or math.prod(read(part[0]).shape)
        rows = max(1, COPY_LIMIT // max(1, size))
        if rows > 1:
            # A producer may fill one buffer again and again.
            part, items = [_snapshot(part[0], read)], (_snapshot(item, read) for item in items)
    part += itertools.islice(items, rows - 1)
    yield part
    while len(part) == rows and (part := list(itertools.islice(items, rows))):
        yield part


def _is_value_type(kind: Any) -> bool:
    """Tell whether an object is one element that cannot change, as a UUID or a period is."""
    if is_atom(kind):
        return True
    is_container = has("__iter__", "__len__", "__array__", "__array_interface__")(kind)
    return kind.__hash__ not in (None, object.__hash__) and not is_container


_is_value: Test = functools.lru_cache(256)(_is_value_type)


def _elements_in(item: Any) -> int | None:
    """Count the values in a list or a tuple, and in tuples within it. None if it holds more."""
    if not isinstance(item, list | tuple):
        return 1 if _is_value(type(item)) else None
    count, level = 0, item
    while not all(map(_is_value, kinds := set(map(type, level)))):
        if not all(issubclass(kind, tuple) or _is_value(kind) for kind in kinds):
            return None
        count += len(level)
        level = [each for inner in level if isinstance(inner, tuple) for each in inner]
    return count + len(level)


def _snapshot(item: Any, read: Callable[[Any], Batch]) -> Any:
    if type(item) is np.ndarray:
        return item.copy()
    if _elements_in(item) is not None:
        return list(item) if isinstance(item, list) else item
    batch = read(item)
    values, _, hidden, *_ = batch.gather()
    return ArrayBatch(values.copy(), hidden).captioned(batch.caption)
