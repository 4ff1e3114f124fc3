"""Iterables, which are read as the list of their items, a part at a time."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..batch import ArrayBatch, Batch
from ..piece import COPY_LIMIT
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
        size = len(part[0]) if _is_flat(part[0]) else math.prod(read(part[0]).shape)
        rows = max(1, COPY_LIMIT // max(1, size))
        if rows > 1:
            # A producer may fill one buffer again and again.
            part, items = [_snapshot(part[0], read)], (_snapshot(item, read) for item in items)
    part += itertools.islice(items, rows - 1)
    yield part
    while len(part) == rows and (part := list(itertools.islice(items, rows))):
        yield part


def _is_flat(item: Any) -> bool:
    return isinstance(item, list | tuple) and all(map(is_atom, set(map(type, item))))


def _snapshot(item: Any, read: Callable[[Any], Batch]) -> Any:
    if type(item) is np.ndarray:
        return item.copy()
    if _is_flat(item):
        return item if isinstance(item, tuple) else list(item)
    batch = read(item)
    values, _, hidden, *_ = batch.gather()
    return ArrayBatch(values.copy(), hidden).captioned(batch.caption)
