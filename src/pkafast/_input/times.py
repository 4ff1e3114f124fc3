"""The times of observations, and spans of time."""

from __future__ import annotations

import datetime
import numbers
import re
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from .._core import TWOFOLD
from .arguments import finite_number
from .batch import Batch
from .indexes import holds_times
from .labels.keys import all_labels, open_labels
from .labels.objects import is_missing, is_nan, labels_of_objects
from .piece import Array
from .precision import two_doubles, twofold, widest_needed, would_round
from .streams import Input, whole_batch

Clock = Literal["numbers", "dates", "durations"]

_SECOND = 10**9
_NANOSECONDS: dict[str, Fraction | int] = {
    **{
        unit: Fraction(1000) ** (k - 3)
        for k, unit in enumerate(["as", "fs", "ps", "ns", "us", "ms", "s"])
    },
    **{"m": 60 * _SECOND, "h": 3600 * _SECOND, "D": 86400 * _SECOND, "W": 604800 * _SECOND},
}
# "m" is left out, since it is minutes to some libraries and months to others.
_WORDS = {"ns": "ns", "us": "us", "ms": "ms", "s": "s", "min": "m", "h": "h"} | {
    letter: letter.upper() for letter in "dDwW"
}


class Span(NamedTuple):
    """A positive number, or a duration in nanoseconds."""

    size: Fraction
    is_duration: bool


class Times(NamedTuple):
    """Contiguous int64 or float64 ticks that never decrease. Dates have a tick in nanoseconds."""

    ticks: Array
    clock: Clock
    tick: Fraction = Fraction(1)
    # What rounding to float64 took from each, if anything.
    dropped: Array | None = None

    def in_ticks(self, name: str, span: Span) -> Fraction:
        """Return a span in the unit of these times."""
        if not len(self.ticks):
            return span.size
        if span.is_duration and self.clock == "numbers":
            raise TypeError(f"{name} is a duration, but the times are numbers: make both alike")
        if not span.is_duration and self.clock != "numbers":
            raise TypeError(f"the times are {self.clock}, so {name} must be a duration, like '1h'")
        return span.size / self.tick


def _tick_of(dtype: np.dtype[Any], name: str) -> Fraction:
    unit, count = np.datetime_data(dtype)
    if unit not in _NANOSECONDS:
        raise ValueError(f"{name} must be in a unit of fixed length, such as days, not {unit!r}")
    return Fraction(count * _NANOSECONDS[unit])


def _duration(name: str, value: Any) -> Fraction | None:
    if isinstance(value, str):
        found = re.fullmatch(r"\s*(\d{1,30}(?:\.\d{1,30})?)?\s*([a-zA-Z]+)\s*", value)
        if not found or found[2] not in _WORDS:
            raise ValueError(
                f"{name} as text must be a number and one of ns, us, ms, s, min, h, D and W, "
                f"not {value[:40]!r}"
            )
        return Fraction(found[1] or 1) * _NANOSECONDS[_WORDS[found[2]]]
    value = getattr(value, "asm8", value)  # pandas' own, with its nanoseconds
    if isinstance(value, datetime.timedelta):
        return Fraction(value // datetime.timedelta(microseconds=1) * 1000)
    if isinstance(value, np.timedelta64):
        return int(value.astype(np.int64)) * _tick_of(value.dtype, name)
    if not hasattr(type(value), "nanos"):
        return None
    try:
        return Fraction(value.nanos)
    except ValueError:
        raise ValueError(
            f"{name} is {value!r}, a step in the calendar whose length pandas does not fix: "
            "give a pandas.Timedelta, or text such as '48h'"
        ) from None


def is_duration(value: Any) -> bool:
    """Tell whether a span is given as a duration, and not as a number."""
    kinds = str | datetime.timedelta | np.timedelta64
    return isinstance(value, kinds) or hasattr(type(value), "nanos")


def read_span(name: str, value: Any) -> Span:
    """Return a positive number or duration."""
    size = _duration(name, value)
    if size is None:
        if isinstance(value, bool):
            raise TypeError(f"{name} must be a number or a duration, not bool")
        number = finite_number(name, value)
        size = Fraction(int(value) if isinstance(value, numbers.Integral) else number)
    if size <= 0:
        raise ValueError(f"{name} must be positive, not {value}")
    return Span(size, is_duration(value))


def _missing_time(row: Any) -> ValueError:
    return ValueError(f"the time of row {row} is missing or not finite: drop that row")


def _refuse_other_calendars(time: Any) -> None:
    if hasattr(time, "calendar") and hasattr(time, "has_year_zero"):
        raise TypeError(
            f"the times are cftime dates, in the {time.calendar!r} calendar: pass their distances "
            "from the first, as in times=index - index[0]"
        )


def _narrowed(times: Array) -> Array:
    """Return numbers that float64 may not hold as int64, or else as TWOFOLD."""
    high, low = two_doubles(times)
    if not low.any() or not np.isfinite(high).all():
        return high
    base = np.clip(high, -(2**63), 2**63 - 1024)
    rest = (high - base) + low
    if (high % 1 == 0).all() and (low % 1 == 0).all() and np.abs(rest).max() < 1024:
        whole: Array = base.astype(np.int64) + rest.astype(np.int64)
        if ((whole < 0) == (high < 0)).all():
            return whole
    are_merged = (high[1:] == high[:-1]) & (low[1:] != low[:-1])
    if are_merged.any() or np.abs(high[low != 0]).max() >= 2**53:
        raise ValueError(
            "the times have more digits than float64 or int64 holds: subtract the first from them"
        )
    return twofold(high, low)


def _as_array(batch: Batch) -> Array:
    exact = None if batch.coding else batch.unrounded()
    codes, absent, look_up = batch.coding or (exact or batch, None, None)
    values, _, hidden, *_ = codes.gather()
    if hidden is not None:
        raise _missing_time(hidden.argmax())
    if absent is not None and values.min(initial=0) == absent:
        raise _missing_time(values.argmin())
    if look_up is not None:
        found = look_up(values)
        is_plain = type(found) is np.ndarray and found.dtype.kind != "O"
        keys = (found,) if is_plain else all_labels(found).keys
    elif exact and values.dtype.kind == "O":
        return _narrowed(widest_needed(values.tolist()))
    elif values.dtype.kind not in "iu" and would_round(values):
        return _narrowed(values)
    elif values.dtype.kind == "O" and len(values):
        _refuse_other_calendars(values[0])
        for row, item in enumerate(values):
            if is_missing(item) or is_nan(item):
                raise _missing_time(row)
        if {type(item).__name__ for item in values} - {"int"} in ({"Decimal"}, {"Fraction"}):
            return _narrowed(widest_needed(values.tolist()))
        keys = labels_of_objects(list(values)).keys
    else:
        keys = (values if len(values) or values.dtype.kind in "Mm" else np.zeros(0),)
    if len(keys) > 1 or not isinstance(keys[0], np.ndarray) or keys[0].dtype.kind not in "iufMm":
        raise TypeError("times must be numbers, dates or durations: parse any that are text")
    return keys[0]


def times_in(batch: Batch) -> tuple[Array, Array | None]:
    """Return a vector of times as an array, and what rounding to float64 took from each, if any."""
    array = _as_array(batch)
    return two_doubles(array) if array.dtype is TWOFOLD else (array, None)


def open_times(times: Any) -> Input:
    """Return a view of the times, or a stream of them."""
    if isinstance(times, str):
        raise TypeError("times must be the times themselves, not the name of a column")
    return open_labels(times)


def read_times(times: Any, rows: int) -> Times:
    """Return one time for each row, after checking their order."""
    batch = whole_batch(open_times(times))
    if batch.shape != (rows,):
        raise ValueError(f"there are {rows} rows of values, but times has shape {batch.shape}")
    array = _as_array(batch)
    array, dropped = two_doubles(array) if array.dtype is TWOFOLD else (array, None)
    kind = array.dtype.kind
    if kind in "Mm":
        is_calendar = kind == "M" and np.datetime_data(array.dtype)[0] in ("Y", "M", "generic")
        array = array.astype("M8[D]" if is_calendar else array.dtype.newbyteorder("="), copy=False)
        clock: Clock = "dates" if kind == "M" else "durations"
        found = Times(array.view(np.int64), clock, _tick_of(array.dtype, "the times"))
    elif kind == "u" and array.max(initial=0) >= 2**63:
        raise ValueError("whole times must be below 2**63: subtract the first from them")
    else:
        found = Times(array.astype(np.float64 if kind == "f" else np.int64, copy=False), "numbers")
    ticks = np.require(found.ticks, requirements=["C", "A"])
    is_ordered = ticks[1:] >= ticks[:-1]
    if not is_ordered.all() or not np.isfinite(array[:: max(1, rows - 1)]).all():
        if not (is_known := np.isfinite(array)).all():
            raise _missing_time(is_known.argmin())
        row = is_ordered.argmin() + 1
        raise ValueError(
            f"times must not decrease, but row {row} has {array[row]} after {array[row - 1]}: "
            "sort the rows by time"
        )
    return found._replace(ticks=ticks, dropped=dropped)


def times_along(name: str, batch: Batch, axis: int) -> Any:
    """Return the index that serves as the times of a span that is a duration."""
    if not holds_times(index := batch.labels_along(axis)):
        if index is not None and len(index):
            _refuse_other_calendars(index[0])
        along = repr(batch.dims[axis]) if batch.dims else f"axis {axis}"
        raise TypeError(
            f"{name} is a duration, but there is no index of times with a datetime or timedelta "
            f"dtype along {along}: pass times, or choose another axis"
        )
    return index
