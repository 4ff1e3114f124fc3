"""The kinds of label, each in one form, so that equal values are one label."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ... import _core
from ..piece import Array

TOO_WIDE = "integer labels must all fit in int64, or all in uint64"
_FAMILIES = dict.fromkeys("iuf", "numbers") | {"M": "dates", "m": "times or durations", "O": "text"}
# The units that are stored as a finer one.
_COARSE_UNITS = dict.fromkeys(["Y", "M", "W", "generic"], "D") | dict.fromkeys(["h", "m"], "s")
_UNITS = ["as", "fs", "ps", "ns", "us", "ms", "s", "D"]
MAX_NESTING = _core.MAX_NESTING

# None for one key, or a tuple with an entry for each member of a label that is a tuple.
Nesting = tuple[Any, ...] | None


class Text(NamedTuple):
    """Text in any form that the extension module reads."""

    source: Any

    @classmethod
    def checked(cls, source: Any) -> Text:
        """Return text that can be shown and saved."""
        _core.check_encoding(source)
        return cls(source)


Key = Array | Text


class Labels(NamedTuple):
    """Labels, none of them missing, with an array or a text for each of their keys."""

    keys: tuple[Key, ...]
    nesting: Nesting = None
    units: tuple[str, ...] = ()

    @classmethod
    def of_members(cls, members: Sequence[Labels], unit: str | None = None) -> Labels:
        """Return the tuples of several members. One member alone stays as it is."""
        units = (*([unit] if unit else []), *(name for member in members for name in member.units))
        if len(members) == 1:
            return members[0]._replace(units=units)
        keys = tuple(key for member in members for key in member.keys)
        nesting = tuple(member.nesting for member in members)
        if _depth(nesting) > MAX_NESTING:
            raise ValueError(f"labels may be tuples nested at most {MAX_NESTING} deep")
        return cls(keys, nesting, units)

    def sources(self) -> tuple[list[Any], Nesting]:
        """Return the keys as the core reads them, and their nesting."""
        return [key.source if isinstance(key, Text) else key for key in self.keys], self.nesting


def assembled(nesting: Nesting, keys: Iterator[Array]) -> Array:
    """Return labels as an array of numbers or times, or of objects that are strings or tuples."""
    if nesting is None:
        return next(keys)
    members = [assembled(member, keys) for member in nesting]
    items = [list(member) if member.dtype.kind in "Mm" else member.tolist() for member in members]
    return np.fromiter(zip(*items, strict=True), object, len(members[0]))


def labels_as_array(keys: list[Array], nesting: Nesting) -> Array:
    """The same for a state's labels, which have no keys while there are none."""
    return assembled(nesting, iter(keys)) if keys else np.zeros(0, np.int64)


def _depth(nesting: Nesting) -> int:
    return 0 if nesting is None else 1 + max(map(_depth, nesting))


def key_count(nesting: Nesting) -> int:
    """Return how many keys a label has."""
    return 1 if nesting is None else sum(map(key_count, nesting))


def mixed_kinds(first: str, second: str) -> TypeError:
    """Return the error for labels that cannot be sorted or saved together."""
    return TypeError(
        f"labels must be of one kind, not {first} and {second}: convert them to one, "
        "for example with astype(str)"
    )


def refuse_nesting(*nestings: Nesting) -> NoReturn:
    """Refuse labels with different numbers of keys."""
    described = [
        "one key" if it is None else f"tuples of {len(it)} ({key_count(it)} keys)"
        for it in nestings
    ]
    raise mixed_kinds(*described)


def _cast(values: Array, dtype: Any) -> tuple[Array, Array]:
    """Return the values in another dtype, and which of them that leaves unchanged."""
    try:
        with np.errstate(all="ignore"):
            result = values.astype(dtype)
            is_exact = result.astype(values.dtype) == values
    except OverflowError:  # NumPy has no factor between units of time that lie far apart
        halfway = np.dtype(f"{values.dtype.kind}8[ms]")
        if halfway in (values.dtype, dtype):
            return np.zeros(len(values), dtype), np.zeros(len(values), bool)
        passing, has_passed = _cast(values, halfway)
        result, is_exact = _cast(passing, dtype)
        return result, is_exact & has_passed
    if values.dtype.kind in "iuf":
        # A cast may wrap round or saturate, and still find its way back.
        is_exact &= (result < 0) == (values < 0)
        floats, integers = (values, result) if values.dtype.kind == "f" else (result, values)
        if floats.dtype.kind == "f" and integers.dtype.kind != "f":
            is_exact &= floats < np.float64(np.iinfo(integers.dtype).max + 1)
    return result, is_exact


def converted(values: Array, dtype: Any) -> Array | None:
    """Return the values in another dtype, or None if that would change any."""
    if values.dtype == dtype:
        return values
    result, is_exact = _cast(values, dtype)
    return result if is_exact.all() else None


def coarsened(times: Array) -> Array:
    """Return times in the first of the usual units that holds them, so that equal ones compare."""
    units = ["D", "s", "ms", "us", "ns"]
    fitted = (converted(times, f"{times.dtype.kind}8[{unit}]") for unit in units)
    return next((coarser for coarser in fitted if coarser is not None), times)


def _require_one_family(ours: np.dtype[Any], theirs: np.dtype[Any]) -> None:
    if _FAMILIES[ours.kind] != _FAMILIES[theirs.kind]:
        raise mixed_kinds(_FAMILIES[ours.kind], _FAMILIES[theirs.kind])


def those_that_fit(key: Array, own: np.dtype[Any], dtype: np.dtype[Any]) -> tuple[Array, Array]:
    """Return a key in the dtype of known labels, and a mask of the entries that cannot be any."""
    _require_one_family(dtype, own)
    result, is_exact = _cast(key, dtype)
    return result, ~is_exact


def canonical(values: Array) -> Array:
    """Return numbers in the first of int64, uint64 and float64 that holds them; times in a unit."""
    if values.dtype.kind in "Mm":
        unit = np.datetime_data(values.dtype)[0]
        if values.dtype.kind == "m" and unit in ("Y", "M"):
            raise TypeError("labels that count months or years have no fixed length: use integers")
        dtypes = [f"{values.dtype.kind}8[{_COARSE_UNITS.get(unit, unit)}]"]
    else:
        values = values + 0.0 if values.dtype.kind == "f" else values  # one zero, not two
        dtypes = ["i8", "u8", "f8"] if float(values.max(initial=0)) >= 2**63 else ["i8", "f8"]
    for dtype in dtypes:
        if values.dtype == dtype:
            return values
        result, is_exact = _cast(values, np.dtype(dtype))
        if is_exact.all():
            return result
    raise TypeError("some labels do not fit in 64 bits: convert them to float64 or to text")


def wider_dtypes(ours: np.dtype[Any], theirs: np.dtype[Any]) -> list[np.dtype[Any]]:
    """Return the dtypes that might hold the keys of two different ones, the best first."""
    _require_one_family(ours, theirs)
    if ours.kind in "Mm":
        # NumPy cannot compare units as far apart as days and picoseconds.
        return sorted([ours, theirs], key=lambda dtype: _UNITS.index(np.datetime_data(dtype)[0]))
    return [np.dtype(np.float64 if "f" in (ours.kind, theirs.kind) else np.uint64)]


def fitted(
    ours: Callable[[], Array], dtype: np.dtype[Any], theirs: Array, other: np.dtype[Any]
) -> tuple[Array | None, Array]:
    """Return two keys in one dtype. Ours is None if it stays as it is, and is then never read."""
    for wider in wider_dtypes(dtype, other):
        if (second := converted(theirs, wider)) is None:
            continue
        if wider == dtype:
            return None, second
        if (first := converted(ours(), wider)) is not None:
            return first, second
    if {dtype.kind, other.kind} == {"i", "u"}:
        raise ValueError(TOO_WIDE)
    raise TypeError(
        f"labels of {dtype} and of {other} do not all fit in either: convert them to one of the two"
    )


def joined(parts: list[Array]) -> Array:
    """Return canonical arrays end to end, in a dtype that holds them all."""
    whole, *others = parts
    for part in others:
        if whole.dtype != part.dtype:
            widened, part = fitted(whole.view, whole.dtype, part, part.dtype)
            whole = whole if widened is None else widened
        whole = np.concatenate([whole, part])
    return whole
