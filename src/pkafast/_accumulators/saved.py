"""What all states share: copying, comparing, pickling and saving."""

from __future__ import annotations

import copyreg
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from .. import _core
from .._input.heading import Heading
from .._input.piece import Array
from .._storage.files import Path, read_checked, write_atomically
from .._storage.format import Record, decode, encode
from .._typing import Self
from .slots import fill_slots, slots_in

KINDS: dict[str, type[Saved]] = {}
Settings = dict[str, Any]
Arrays = dict[str, Array]


class Saved(ABC):
    """The core keeps the state. A subclass names its `kind`, and says how to save it."""

    _kind: str
    # The core finds it soonest if it is the first attribute to be set.
    _core_state: _core.StateObject
    __hash__ = None  # type: ignore[assignment]

    def __init_subclass__(cls, kind: str | None = None) -> None:
        super().__init_subclass__()
        if kind is not None:
            cls._kind = kind
            KINDS[kind] = cls

    @abstractmethod
    def _export(self, *contents: Any) -> tuple[Settings, Arrays]:
        """Return the settings, fit for JSON, and the arrays, given the contents of the state."""

    @abstractmethod
    def _restore(self, settings: Settings, arrays: Arrays) -> None:
        """Initialise from an export, taking over its arrays. Raise if it is impossible."""

    @property
    def _heading(self) -> Heading:
        return _core.heading(self)

    def _snapshot(self) -> Record:
        heading, *contents = _core.contents(self)
        settings, arrays = self._export(*contents)
        settings |= heading._asdict() | {"units": dict(heading.units)}
        del settings["rows"]
        return Record(self._kind, settings, arrays)

    @property
    def names(self) -> tuple[str, ...] | None:
        """The column names of the first table that was added, or None if there was no table.

        Every later table must have the same names in the same order.

        Examples
        --------
        >>> import pyarrow as pa
        >>> pk.Moments(axis=0).update(pa.table({"x": [1], "y": [2]})).names
        ('x', 'y')
        """
        return self._heading.names

    def copy(self) -> Self:
        """Return a copy.

        Returns
        -------
        accumulator
            It has the same state, and changes independently.

        Examples
        --------
        >>> first = pk.Moments().update([1, 2])
        >>> first.copy().update([3]).count, first.count
        (3, 2)
        """
        own_class = type(self)
        twin = own_class.__new__(own_class)
        twin.__dict__.update(self.__dict__)
        if own_class is not KINDS[self._kind]:
            fill_slots(twin, slots_in(self))
        twin._core_state = _core.copy(self)
        return twin

    def to_bytes(self) -> bytes:
        """Return the state as bytes, for a database or a message.

        Returns
        -------
        bytes
            `pkafast.from_bytes` restores the accumulator from these, in this release or any later
            one.

        Examples
        --------
        >>> moments = pk.Moments().update([1, 2])
        >>> pk.from_bytes(moments.to_bytes()) == moments
        True
        """
        return encode(self._snapshot())

    def save(self, path: Path) -> None:
        """Write the state to a file that `pkafast.load` reads.

        Parameters
        ----------
        path : str or path-like
            The file. If it exists, it is replaced atomically, so a crash leaves either the old or
            the new one.

        Examples
        --------
        >>> pk.Moments().update([1, 2]).save("state.pka")
        >>> pk.load("state.pka").count
        2
        """
        write_atomically(path, self.to_bytes())

    def _comparable(self) -> Record:
        """Where the arithmetic runs, and what only guards against a mix-up, are not data."""
        record = self._snapshot()
        record.settings.update(dict.fromkeys(["backend", "indexes", "dims", "key_names"]))
        return record

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Saved):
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
        if type(self) is KINDS[self._kind]:
            return {}
        ours = vars(from_bytes(self.to_bytes()))
        return {name: value for name, value in vars(self).items() if name not in ours}

    def __reduce__(self) -> tuple[Any, ...]:
        data, unsaved = self.to_bytes(), self._unsaved()
        if type(self) is KINDS[self._kind] and not unsaved:
            return from_bytes, (data,)
        slots = slots_in(self)
        state = (data, unsaved, slots) if slots else (data, unsaved)
        return copyreg.__newobj__, (type(self),), state  # type: ignore[attr-defined]

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        data, attributes, *slots = state
        self._restore(*decode(memoryview(data))[1:])
        vars(self).update(attributes)
        if slots:
            fill_slots(self, slots[0])


def _same(a: Array, b: Array) -> bool:
    return a.dtype == b.dtype and np.array_equal(a, b, equal_nan=True)


def from_bytes(data: bytes | bytearray | memoryview) -> Any:
    """Restore an accumulator from bytes. Unlike unpickling, this runs no code from the data.

    Parameters
    ----------
    data : bytes-like
        What an accumulator's `to_bytes` returned. Damaged data raises a `ValueError`.

    Returns
    -------
    accumulator
        A new one, with the class and the state of the original.

    Examples
    --------
    >>> pk.from_bytes(pk.Moments().update([1, 5]).to_bytes())
    <Moments: count=2, mean=3.0, var=4.0>
    """
    kind, settings, arrays = decode(memoryview(data).cast("B"))
    if kind not in KINDS:
        raise ValueError(f"the saved state is of a kind that this pkafast lacks: {kind[:40]!r}")
    accumulator = KINDS[kind].__new__(KINDS[kind])
    try:
        accumulator._restore(settings, arrays)
    except (ValueError, TypeError, LookupError) as error:
        raise ValueError(f"the saved state is damaged: {error}") from error
    return accumulator


def load(path: Path) -> Any:
    """Restore an accumulator from a file. Unlike unpickling, this runs no code from the file.

    Parameters
    ----------
    path : str or path-like
        A file that an accumulator's `save` wrote. A damaged file raises a `ValueError`.

    Returns
    -------
    accumulator
        A new one, with the class and the state of the original.

    Examples
    --------
    >>> pk.Moments().update([1, 5]).save("state.pka")
    >>> print(pk.load("state.pka").mean())
    3.0
    """
    return from_bytes(read_checked(path))
