"""What all accumulators share: merging, copying, comparing, saving and showing."""

from __future__ import annotations

import copyreg
from abc import ABC, abstractmethod
from typing import Any, TypeVar, cast

import numpy as np

from .. import _core
from .._input.heading import Heading
from .._input.piece import Array
from .._results import display, export
from .._results.table import Table
from .._storage.files import Path, read_checked, write_atomically
from .._storage.format import Record, decode, encode
from .._typing import Self
from .common import facts_of_cells
from .slots import fill_slots, slots_in

_KINDS: dict[str, type[Accumulator]] = {}
_Own = TypeVar("_Own", bound="Accumulator")
Settings = dict[str, Any]
Arrays = dict[str, Array]


class Accumulator(ABC):
    """The core keeps the state. A subclass names its `kind`, and says how to save and show it."""

    _kind: str
    # The core finds it soonest if it is the first attribute to be set.
    _core_state: _core.StateObject
    _default_ddof = 0
    # The methods whose overrides show in the repr and in exports.
    _overridable_results: tuple[str, ...] = ()
    __hash__ = None  # type: ignore[assignment]

    def __init_subclass__(cls, kind: str | None = None) -> None:
        super().__init_subclass__()
        if kind is not None:
            cls._kind = kind
            _KINDS[kind] = cls

    @abstractmethod
    def _export(self, *contents: Any) -> tuple[Settings, Arrays]:
        """Return the settings, fit for JSON, and the arrays, given the contents of the state."""

    @abstractmethod
    def _restore(self, settings: Settings, arrays: Arrays) -> None:
        """Initialise from an export, taking over its arrays. Raise if it is impossible."""

    @abstractmethod
    def _table(self, ddof: float) -> Table:
        """Return every statistic that is kept. This and the next are asked of a frozen twin."""

    def _facts(self) -> str:
        """Return what the first line of the repr says. This needs `count`, `mean` and `var`."""
        return facts_of_cells(self)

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

    def merge(self, *others: Self) -> Self:
        """Add the data of other accumulators to this one. `a += b` does the same.

        Parameters
        ----------
        *others : accumulator
            Accumulators of the same class, with the same settings, shape and column names. They do
            not change.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> print(pk.Moments().update([1, 2]).merge(pk.Moments().update([6, 7])).var())
        6.5
        """
        return _core.merge(self, others)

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
        if own_class is not _KINDS[self._kind]:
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

    def _results(self, ddof: float | None) -> Table:
        ddof = _core.finite_number("ddof", self._default_ddof if ddof is None else ddof)
        return frozen(self)._table(ddof)

    def to_dict(self, *, ddof: float | None = None) -> dict[str, list[Any]]:
        """Return all statistics as columns of plain values, ready for `json.dumps`.

        Parameters
        ----------
        ddof : float, optional
            The `ddof` of variances and covariances. The default is that of `var` or `cov`.

        Returns
        -------
        dict of list
            The labels, the count, and each statistic under the name of its method. There is a row
            for each column, group or pair of columns. Times are ISO 8601 text.

        Examples
        --------
        >>> pk.Grouped().update([1, 5], ["a", "a"]).to_dict()
        {'label': ['a'], 'count': [2], 'mean': [3.0], 'var': [4.0], 'std': [2.0]}
        """
        return export.to_dict(self._results(ddof))

    def to_pandas(self, *, ddof: float | None = None) -> Any:
        """Return all statistics as a pandas DataFrame.

        Parameters
        ----------
        ddof : float, optional
            The `ddof` of variances and covariances. The default is that of `var` or `cov`.

        Returns
        -------
        DataFrame
            A column for the count and for each statistic. The index holds the group labels and the
            column names.

        Examples
        --------
        >>> print(pk.Grouped().update([1, 5], ["a", "a"]).to_pandas(ddof=1).loc["a", "var"])
        8.0
        """
        return export.to_pandas(self._results(ddof))

    def _title_and_table(self) -> tuple[str, Table]:
        """Return the title and the table of the repr."""
        twin = frozen(self)
        return f"<{type(self).__name__}: {twin._facts()}>", twin._table(self._default_ddof)

    def __repr__(self) -> str:
        return display.as_text(*self._title_and_table())

    def _repr_html_(self) -> str:
        return display.as_html(*self._title_and_table())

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
        slots = slots_in(self)
        state = (data, unsaved, slots) if slots else (data, unsaved)
        return copyreg.__newobj__, (type(self),), state  # type: ignore[attr-defined]

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        data, attributes, *slots = state
        self._restore(*decode(memoryview(data))[1:])
        vars(self).update(attributes)
        if slots:
            fill_slots(self, slots[0])


def frozen(accumulator: _Own) -> _Own:
    """Return a twin to read several statistics from, which no other thread can change.

    A subclass that overrides what is read must be asked itself.
    """
    kind, own = cast(type[_Own], _KINDS[accumulator._kind]), type(accumulator)
    if any(getattr(own, name) is not getattr(kind, name) for name in kind._overridable_results):
        return accumulator
    twin = kind.__new__(kind)
    vars(twin).update(vars(accumulator), _core_state=_core.snapshot(accumulator))
    return twin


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
    if kind not in _KINDS:
        raise ValueError(f"the saved state is of a kind that this pkafast lacks: {kind[:40]!r}")
    accumulator = _KINDS[kind].__new__(_KINDS[kind])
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
