"""Arrays of statistics with labelled axes, laid out as a row for each cell."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._input.heading import Heading
from .._input.piece import Array, Shape

# The keys of one axis: each has a name, and a label for every position.
Keys = list[tuple[str, Array]]
_TIMESTAMP = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?")


def as_objects(items: Iterable[Any]) -> Array:
    """Return a vector of the items, even if they are tuples."""
    return np.fromiter(items, object)


def _labels_of(texts: Sequence[str] | None, length: int, are_coordinates: bool) -> Array:
    """A heading keeps only text. Positions, and numbers or times in coordinates, get their type."""
    positions = np.arange(length)
    if not texts or len(texts) != length or all(map(str.__eq__, texts, map(str, range(length)))):
        return positions
    for kind in (int, float) if are_coordinates else ():
        with contextlib.suppress(ValueError):
            if all(str(kind(text)) == text for text in texts):
                return np.array([*map(kind, texts)])
    if are_coordinates and all(map(_TIMESTAMP.fullmatch, texts)):
        return np.array(texts, "M8")
    return as_objects(texts)


def keys_of_cells(heading: Heading, shape: Shape) -> list[Keys]:
    """Return keys for kept axes: the names that the data gave them, or else positions."""
    labels: list[Sequence[str] | None] = [*heading.indexes, *[None] * len(shape)]
    if heading.names is not None and shape:
        labels[len(shape) - 1] = heading.names
    names = ["column"] if len(shape) == 1 else [f"axis_{axis}" for axis in range(len(shape))]
    if heading.dims and len(heading.dims) == len(shape):
        names = [*heading.dims]
    return [
        [(name, _labels_of(own, length, bool(heading.dims)))]
        for name, own, length in zip(names, labels, shape, strict=False)
    ]


def keys_of_labels(labels: Array, names: Sequence[str] | None) -> Keys:
    """Return a key for the labels, or one for each member if they are tuples."""
    is_tuple = labels.dtype.kind == "O" and len(labels) and isinstance(labels[0], tuple)
    if not is_tuple or (names and len(names) == 1 < len(labels[0])):
        return [(names[0] if names else "label", labels)]
    members = [*zip(*labels, strict=True)]
    if not names or len(names) != len(members):
        names = [f"label_{k}" for k in range(len(members))]
    columns = [
        np.array(own) if isinstance(own[0], np.generic) else as_objects(own) for own in members
    ]
    return [*zip(names, columns, strict=True)]


class Table(NamedTuple):
    """Each statistic has one axis for each list of keys."""

    axes: list[Keys]
    statistics: list[tuple[str, Any]]

    @property
    def shape(self) -> Shape:
        """The shape of the cells."""
        return tuple(len(keys[0][1]) for keys in self.axes)

    def columns(self, rows: Array | None = None) -> tuple[dict[str, Array], dict[str, Array]]:
        """Return the keys and the statistics of some rows. A key's name gives way to the others."""
        shape = self.shape
        rows = np.arange(math.prod(shape)) if rows is None else rows
        places = np.unravel_index(rows, shape) if shape else (rows,)
        statistics = {
            name: np.broadcast_to(values, shape or (1,))[places] for name, values in self.statistics
        }
        found: dict[str, Array] = {}
        for keys, place in zip(self.axes, places, strict=False):
            for name, labels in keys:
                while name in found or name in statistics:
                    name += "_"
                found[name] = labels[place]
        return found, statistics
