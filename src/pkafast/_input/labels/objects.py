"""Labels that are Python objects. These rules run once for each distinct one."""

from __future__ import annotations

import collections
import datetime
import numbers
import sys
from typing import Any

import numpy as np

from ... import _core
from ..objects import means_missing
from ..piece import Array
from ..readers.kinds import is_a
from .kinds import TOO_WIDE, Labels, Text, canonical, joined, mixed_kinds


def is_nan(item: Any) -> bool:
    """Tell whether a label is NaN, or a tuple with NaN in it."""
    if isinstance(item, tuple):
        return any(map(is_nan, item))
    is_number = isinstance(item, numbers.Number) and not isinstance(item, np.timedelta64)
    return is_number and bool(item != item)


def is_missing(item: Any) -> bool:
    """Tell whether a label is None, NA or NaT, or a tuple with one of those in it."""
    if isinstance(item, tuple):
        return any(map(is_missing, item))
    is_time = isinstance(item, np.datetime64 | np.timedelta64 | datetime.datetime)
    return means_missing(type(item)) or (is_time and bool(item != item))


def holds_datetime(item: Any) -> bool:
    """Tell whether a label is a datetime, or a tuple with one in it."""
    if isinstance(item, tuple):
        return any(map(holds_datetime, item))
    return isinstance(item, datetime.datetime)


def unfolded(item: Any) -> Any:
    """Put the repeated hour of a clock change in UTC. Python takes it for the hour before."""
    if isinstance(item, tuple):
        return tuple(map(unfolded, item))
    is_folded = isinstance(item, datetime.datetime) and item.fold and item.tzinfo
    return item.astimezone(datetime.timezone.utc) if is_folded else item


def bins_unit(closed: str) -> str:
    """Return the unit that keeps (0, 1] apart from [0, 1), whose ends are the same."""
    return f"bins closed on: {closed}"


_is_uuid = is_a("uuid", "UUID")


def as_text(item: Any) -> Any:
    """Return a UUID as its canonical text, and anything else as it is."""
    return str(item) if _is_uuid(type(item)) else item


def family_of(kind: type) -> str:
    """Return the words for a type of label, or raise a TypeError."""
    families: list[tuple[Any, str]] = [
        (str | bytes, "text"),
        (tuple, "tuples"),
        (datetime.date | np.datetime64, "dates"),
        (datetime.timedelta | datetime.time | np.timedelta64, "times or durations"),
        (numbers.Real | np.bool_, "numbers"),
    ]
    for members, family in families:
        if issubclass(kind, members):
            return family
    if _is_uuid(kind):
        return "text"
    for attribute, family in (("closed", "bins"), ("start_time", "dates"), ("as_tuple", "numbers")):
        if hasattr(kind, attribute):
            return family
    raise TypeError(
        f"labels of type {kind.__name__} cannot be saved: convert them to numbers, text, dates "
        "or tuples of those, for example with str()"
    )


def labels_of_objects(items: list[Any]) -> Labels:
    """Return the labels for at least one object, of which none is missing."""
    kinds = set(map(type, items))
    family, *others = sorted(set(map(family_of, kinds)))
    if others:
        raise mixed_kinds(family, others[0])
    if family == "text":
        texts = [*map(as_text, items)] if any(map(_is_uuid, kinds)) else items
        return Labels((Text.checked(np.array(texts, object)),))
    if kinds <= {int, float} and (plain := _core.array_from_list(items)) is not None:
        return Labels((canonical(plain),))
    if family == "tuples":
        length, *lengths = sorted(set(map(len, items)))
        if lengths or not length:
            raise TypeError(
                f"labels that are tuples must have one length, not {[length, *lengths]}"
            )
        return Labels.of_members(
            [labels_of_objects(list(member)) for member in zip(*items, strict=True)]
        )
    if family == "bins":
        side, *sides = sorted({item.closed for item in items})
        if sides:
            raise mixed_kinds(bins_unit(side), bins_unit(sides[0]))
        ends = labels_of_objects([(item.left, item.right) for item in items])
        return ends._replace(units=(bins_unit(side),))
    return Labels((_as_array([*map(_as_number if family == "numbers" else _as_time, items)]),))


def _as_number(item: Any) -> np.generic:
    if abs(item) < np.inf and -(2**63) <= (whole := int(item)) < 2**64 and whole == item:
        return np.int64(whole) if whole < 2**63 else np.uint64(whole)
    if isinstance(item, int):
        raise ValueError(TOO_WIDE)
    if float(item) != item and not _is_short_decimal(item):
        raise TypeError(
            f"the label {item} does not fit in float64: convert the labels to floats or to text"
        )
    return np.float64(item)


def _is_short_decimal(item: Any) -> bool:
    """No two decimals of up to 15 digits have the same nearest float, unless that is subnormal."""
    is_normal = hasattr(item, "as_tuple") and abs(float(item)) >= sys.float_info.min
    return is_normal and bool(type(item)(f"{float(item):.15g}") == item)


def _as_time(item: Any) -> np.generic:
    item = getattr(item, "start_time", item)
    if isinstance(item, datetime.time):
        if item.tzinfo is not None:
            raise TypeError("times of day with a zone cannot be sorted: convert them to datetimes")
        item = datetime.datetime.combine(datetime.date.min, item) - datetime.datetime.min
    return _core.numpy_time(item)


def _as_array(scalars: list[np.generic]) -> Array:
    """NumPy would promote them without a look at what that loses."""
    places = collections.defaultdict(list)
    for place, scalar in enumerate(scalars):
        places[scalar.dtype].append(place)
    sorted_by_dtype = joined(
        [canonical(np.array([scalars[i] for i in own], dtype)) for dtype, own in places.items()]
    )
    array = np.empty_like(sorted_by_dtype)
    array[np.concatenate(list(places.values()))] = sorted_by_dtype
    return array
