"""What all accumulators share: merging, copying, comparing, saving and showing."""

from __future__ import annotations

import copyreg
import os
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .._input.arguments import finite_number
from .._input.batch import Batch
from .._input.heading import BLANK, Heading
from .._input.piece import Array, Piece
from .._input.sources import open_values
from .._input.streams import Input, Stream, in_step
from .._results import display, export
from .._results.table import Table
from .._storage.files import Path, read_checked, write_atomically
from .._storage.format import Record, decode, encode
from .common import saved_heading

if TYPE_CHECKING:
    from typing_extensions import Self

# Held while any state is changed or copied. Batches are summarised outside it. With a single lock,
# merges cannot deadlock, and a fork can wait until no state is half changed.
STATE_LOCK = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=STATE_LOCK.acquire,
        after_in_parent=STATE_LOCK.release,
        after_in_child=STATE_LOCK._at_fork_reinit,  # type: ignore[attr-defined]
    )

Batches = dict[str, Batch]
_KINDS: dict[str, type[Accumulator]] = {}


class Accumulator(ABC):
    """A subclass names its `kind`, and says how to update, export, restore, merge and show."""

    _kind: str
    _heading: Heading = BLANK
    _default_ddof = 0
    __hash__ = None  # type: ignore[assignment]

    def __init_subclass__(cls, kind: str | None = None) -> None:
        super().__init_subclass__()
        if kind is not None:
            cls._kind = kind
            _KINDS[kind] = cls

    @abstractmethod
    def _update_with_batches(self, *inputs: Any, **by_role: Any) -> None:
        """Take in batches that have the same rows, or raise and change nothing."""

    @abstractmethod
    def _export(self) -> tuple[dict[str, Any], dict[str, Array]]:
        """Return the settings but for the heading, fit for JSON, and the arrays, perhaps live."""

    @abstractmethod
    def _restore(self, settings: dict[str, Any], arrays: dict[str, Array]) -> None:
        """Initialise from an export, taking over its arrays. Raise if it is impossible."""

    @abstractmethod
    def _merge_accumulator(self, other: Self) -> None:
        """Merge another of this kind in, or raise and change nothing. The lock is held."""

    @abstractmethod
    def _empty_twin(self) -> Accumulator:
        """Return an empty accumulator with the same settings."""

    @abstractmethod
    def _table(self, ddof: float) -> Table:
        """Return every statistic that is kept. The lock is held."""

    @abstractmethod
    def _facts(self) -> str:
        """Return what the first line of the repr says."""

    def _update_with_inputs(
        self, weights: Any = None, prepare: Callable[[Batches], Batches] = dict, **inputs: Input
    ) -> Self:
        """Take in the inputs: at once, or a part at a time if any is a stream."""
        if weights is not None:
            inputs["weights"] = open_values(weights)
        if not any(isinstance(source, Stream) for source in inputs.values()):
            self._update_with_batches(**prepare(cast(Batches, inputs)))
            return self
        # A stream may fail halfway, so its parts gather elsewhere.
        gathered = self._empty_twin()
        gathered._heading = self._heading
        for part in in_step(inputs):
            gathered._update_with_batches(**prepare(part))
            part.clear()
        with STATE_LOCK:
            self._merge_accumulator(cast("Self", gathered))
        return self

    def _familiar_piece(self, source: Input, is_row: bool = False) -> Piece | None:
        """Return the input as one piece, if it is one and adds nothing to the heading."""
        if isinstance(source, Stream) or source.dtype.kind not in "biuf":
            return None
        return source.single_piece() if self._is_familiar(source, is_row) else None

    def _is_familiar(self, batch: Batch, is_row: bool) -> bool:
        if batch.unit is not None or batch.dims is not None:
            return False
        if batch.frame_axis and self._heading.rows:
            return False
        if batch.index_of is None:
            return batch.names is None or batch.names == self._heading.names
        if len(batch.shape) != 1 or not is_row:
            return len(batch.shape) == 1  # the index of a column is not kept
        known = (self._heading.names,) if self._heading.names else self._heading.indexes
        return batch.indexes([0]) == known

    def _snapshot(self) -> Record:
        with STATE_LOCK:
            settings, arrays = self._export()
            settings |= saved_heading(self._heading)
            return Record(
                self._kind, settings, {name: array.copy() for name, array in arrays.items()}
            )

    @property
    def names(self) -> tuple[str, ...] | None:
        """The column names that every table must have, or None if no table has been taken in.

        >>> import pyarrow as pa
        >>> pk.Moments(axis=0).update(pa.table({"x": [1], "y": [2]})).names
        ('x', 'y')
        """
        return self._heading.names

    def merge(self, *others: Self) -> Self:
        """Take in all that the others have seen, and return this accumulator.

        >>> print(pk.Moments().update([1, 2]).merge(pk.Moments().update([6, 7])).var())
        6.5
        """
        for other in others:
            if not isinstance(other, Accumulator) or other._kind != self._kind:
                raise TypeError(f"cannot merge {type(other).__name__} into {type(self).__name__}")
        with STATE_LOCK:
            if len(others) == 1:
                self._merge_accumulator(others[0])
            elif others:
                # A mismatch among the others must show before this state changes.
                together = self._empty_twin()
                for other in others:
                    together._merge_accumulator(other)
                self._merge_accumulator(cast("Self", together))
        return self

    def copy(self) -> Self:
        """Return an independent accumulator with the same state.

        >>> first = pk.Moments().update([1, 2])
        >>> first.copy().update([3]).count, first.count
        (3, 2)
        """
        _, settings, arrays = self._snapshot()
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self))
        twin._restore(settings, arrays)
        twin._heading = twin._heading._replace(rows=self._heading.rows)
        return twin

    def to_bytes(self) -> bytes:
        """Return the state in the format that `pkafast.from_bytes` reads.

        >>> moments = pk.Moments().update([1, 2])
        >>> pk.from_bytes(moments.to_bytes()) == moments
        True
        """
        return encode(self._snapshot())

    def save(self, path: Path) -> None:
        """Write the state to a file for `pkafast.load`. An old file is replaced atomically.

        >>> pk.Moments().update([1, 2]).save("state.pka")
        >>> pk.load("state.pka").count
        2
        """
        write_atomically(path, self.to_bytes())

    def _results(self, ddof: float | None) -> Table:
        with STATE_LOCK:
            return self._table(finite_number("ddof", self._default_ddof if ddof is None else ddof))

    def to_dict(self, *, ddof: float | None = None) -> dict[str, list[Any]]:
        """Return lists with a row for each cell, group or pair: its labels, count and statistics.

        The values are fit for `json.dumps`, so times are ISO 8601 text. `ddof` defaults to that of
        the accumulator's own methods.

        >>> pk.Grouped().update([1, 5], ["a", "a"]).to_dict()
        {'label': ['a'], 'count': [2], 'mean': [3.0], 'var': [4.0], 'std': [2.0]}
        """
        return export.to_dict(self._results(ddof))

    def to_pandas(self, *, ddof: float | None = None) -> Any:
        """Return the same as a DataFrame, indexed by the labels and the column names.

        >>> print(pk.Grouped().update([1, 5], ["a", "a"]).to_pandas(ddof=1).loc["a", "var"])
        8.0
        """
        return export.to_pandas(self._results(ddof))

    def _preview(self) -> Table:
        """Return the table to show. The lock is held."""
        return self._table(float(self._default_ddof))

    def _title(self) -> str:
        return f"<{type(self).__name__}: {self._facts()}>"

    def __repr__(self) -> str:
        with STATE_LOCK:
            return display.as_text(self._title(), self._preview())

    def _repr_html_(self) -> str:
        with STATE_LOCK:
            return display.as_html(self._title(), self._preview())

    def __add__(self, other: Self) -> Self:
        return self.copy().merge(other) if isinstance(other, Accumulator) else NotImplemented

    def __radd__(self, start: int) -> Self:
        # sum() starts from 0.
        return self.copy() if type(start) is int and start == 0 else NotImplemented

    def __iadd__(self, other: Self) -> Self:
        return self.merge(other)

    def _comparable(self) -> Record:
        """Where the arithmetic runs, and what only guards against a mix-up, are not data."""
        record = self._snapshot()
        record.settings.update(dict.fromkeys(["backend", "indexes", "dims", "key_names"]))
        return record

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Accumulator):
            return NotImplemented
        ours, theirs = self._comparable(), other._comparable()
        return (
            ours[:2] == theirs[:2]
            and ours.arrays.keys() == theirs.arrays.keys()
            and all(_same(array, theirs.arrays[name]) for name, array in ours.arrays.items())
        )

    def __copy__(self) -> Self:
        return self.copy()

    def _unsaved(self) -> dict[str, Any]:
        """Return the attributes that a pickle must carry beside the bytes: those of a subclass."""
        if type(self) is _KINDS[self._kind]:
            return {}
        ours = vars(from_bytes(self.to_bytes()))
        return {name: value for name, value in vars(self).items() if name not in ours}

    def __reduce__(self) -> tuple[Any, ...]:
        data, unsaved = self.to_bytes(), self._unsaved()
        if type(self) is _KINDS[self._kind] and not unsaved:
            return from_bytes, (data,)
        return copyreg.__newobj__, (type(self),), (data, unsaved)  # type: ignore[attr-defined]

    def __setstate__(self, state: tuple[bytes, dict[str, Any]]) -> None:
        self._restore(*decode(memoryview(state[0]))[1:])
        vars(self).update(state[1])


def _same(a: Array, b: Array) -> bool:
    return a.dtype == b.dtype and np.array_equal(a, b, equal_nan=True)


def from_bytes(data: bytes | bytearray | memoryview) -> Any:
    """Return the accumulator whose `to_bytes` gave `data`. This runs no code from the data.

    >>> pk.from_bytes(pk.Moments().update([1, 5]).to_bytes())
    <Moments: count=2, mean=3.0, var=4.0>
    """
    kind, settings, arrays = decode(memoryview(data).cast("B"))
    if kind not in _KINDS:
        raise ValueError(f"the saved state is of a kind that this pkafast lacks: {kind[:40]!r}")
    accumulator = _KINDS[kind].__new__(_KINDS[kind])
    try:
        accumulator._restore(settings, arrays)
    except (ValueError, TypeError, LookupError) as error:
        raise ValueError(f"the saved state is damaged: {error}") from error
    return accumulator


def load(path: Path) -> Any:
    """Return the accumulator that `save` wrote to a file.

    >>> pk.Moments().update([1, 5]).save("state.pka")
    >>> print(pk.load("state.pka").mean())
    3.0
    """
    return from_bytes(read_checked(path))
