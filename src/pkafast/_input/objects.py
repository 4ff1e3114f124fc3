"""Arrays of Python objects, read as the numbers they hold."""

from __future__ import annotations

import numbers

import numpy as np

from .batch import Batch, ColumnSource
from .piece import Piece
from .precision import widest_needed
from .views import MappedBatch


class UnboxedBatch(MappedBatch):
    """A view with numeric pieces. Anything else raises an error that names `role`."""

    def __init__(self, source: Batch, role: str, keeps_integers: bool = False) -> None:
        super().__init__(source, lambda piece: _unboxed(piece, role, keeps_integers), np.float64)
        self._role = role

    def with_whole_integers(self) -> Batch:
        return UnboxedBatch(self._source, self._role, keeps_integers=True).captioned(self.caption)


def _unboxed(piece: Piece, role: str, keeps_integers: bool) -> Piece:
    boxed = piece.values if piece.hidden is None else np.where(piece.hidden, 0, piece.values)
    items = boxed.ravel().tolist()
    for kind in set(map(type, items)):
        is_complex = issubclass(kind, numbers.Complex) and not issubclass(kind, numbers.Real)
        if is_complex or not issubclass(kind, numbers.Number | np.bool_):
            raise TypeError(f"{role} must be real numbers, not {kind.__name__}")
    values = widest_needed(items, keeps_integers)
    return piece._replace(values=values.reshape(boxed.shape))


def numeric(column: Batch) -> Batch:
    """Return a view of numbers, or raise a TypeError that names the column with something else."""
    if column.dtype.kind in "biufc":
        return column
    if isinstance(column.makeup, ColumnSource) and column.makeup.numbers_at:
        return column.makeup.numbers_at(range(column.shape[1]))
    name, type_name = column.caption.name, column.caption.type_name
    role = f"column {name!r}" if name else "the column"
    if type_name == "object":
        return UnboxedBatch(column, role)
    raise TypeError(f"{role} must hold numbers, not {type_name}")


def means_missing(kind: type) -> bool:
    """Tell whether a type is that of None, `pandas.NA` or `numpy.ma.masked`, with no import."""
    return kind.__name__ in ("NoneType", "NAType", "MaskedConstant")


def without_markers(batch: Batch) -> Batch:
    """Return a view of objects, in which those that stand for a missing value are hidden."""

    def hide(piece: Piece) -> Piece:
        kinds = [*map(type, piece.values.flat)]
        absent = set(filter(means_missing, set(kinds)))
        markers = np.fromiter(map(absent.__contains__, kinds), bool).reshape(piece.values.shape)
        hidden = markers if piece.hidden is None else markers | piece.hidden
        return Piece(np.where(markers, np.array(None), piece.values), hidden=hidden)

    view = MappedBatch(batch, hide, object)
    view.may_be_missing = True
    return view
