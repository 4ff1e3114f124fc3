"""Times in containers, as one array. The core checks their order."""

from __future__ import annotations

import contextlib
import datetime
from typing import Any, NoReturn

import numpy as np

from .._core import TWOFOLD, mixes_zones, refuse_missing_time, require_all_shallow
from .batch import Batch, Coding
from .indexes import holds_times, warn_the_caller
from .labels.keys import all_labels
from .labels.kinds import Nesting, assembled, converted
from .labels.objects import is_missing, is_nan, labels_of_objects
from .piece import Array
from .precision import two_doubles, twofold, widest_needed, would_round


def _refuse_other_calendars(time: Any) -> None:
    if hasattr(time, "calendar") and hasattr(time, "has_year_zero"):
        raise TypeError(
            f"the times are cftime dates, in the {time.calendar!r} calendar: pass their distances "
            "from the first, as in times=index - index[0]"
        )


def has_zone(times: Any) -> bool | None:
    """Tell whether a column's datetimes have a zone. It is None if the column does not say."""
    dtype = getattr(times, "dtype", None)
    dtype = (
        getattr(times, "type", None) if dtype is None else getattr(dtype, "pyarrow_dtype", dtype)
    )
    if isinstance(dtype, np.dtype) and dtype.kind == "O":
        first = next(np.asarray(times).flat, None)
        return first.tzinfo is not None if isinstance(first, datetime.datetime) else None
    if isinstance(dtype, np.dtype):
        is_pandas = dtype.kind == "M" and hasattr(times, "tz_localize")
        return False if is_pandas else None
    zones = [getattr(dtype, name) for name in ("tz", "time_zone") if hasattr(dtype, name)]
    return zones[0] is not None if zones else None


def warn_of_mixed_zones() -> None:
    """Warn that times which may be local are taken for UTC."""
    warn_the_caller(
        "some times have a zone and others have none, so those are read as UTC: "
        "give a zone to all of them, or to none",
        UserWarning,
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
    coding = batch.makeup if isinstance(batch.makeup, Coding) else None
    exact = None if coding else batch.unrounded()
    codes, absent, look_up, _ = coding or (exact or batch, None, None, False)
    values, _, hidden, *_ = codes.gather()
    if hidden is not None:
        refuse_missing_time(hidden.argmax())
    if absent is not None and values.min(initial=0) == absent:
        refuse_missing_time(values.argmin())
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
        require_all_shallow(values)
        for row, item in enumerate(values):
            if is_missing(item) or is_nan(item):
                refuse_missing_time(row)
        if {type(item).__name__ for item in values} - {"int"} in ({"Decimal"}, {"Fraction"}):
            return _narrowed(widest_needed(values.tolist()))
        items = list(values)
        keys = labels_of_objects(items).keys
        if mixes_zones(items):
            warn_of_mixed_zones()
    else:
        keys = (values if len(values) or values.dtype.kind in "Mm" else np.zeros(0),)
    if len(keys) > 1 or not isinstance(keys[0], np.ndarray) or keys[0].dtype.kind not in "iufMm":
        raise TypeError("times must be numbers, dates or durations: parse any that are text")
    return keys[0]


def times_in(batch: Batch) -> tuple[Array, Array | None]:
    """Return a vector of times as an array, and what rounding to float64 took from each, if any."""
    array = _as_array(batch)
    return two_doubles(array) if array.dtype is TWOFOLD else (array, None)


def times_in_one_dtype(old: Array, new: Array) -> tuple[Array, Array]:
    """Return both in a dtype that holds them all, given that the dtype of the old does not."""
    dtypes = [np.dtype(np.float64), np.dtype(np.int64)]
    if new.dtype.kind in "Mm":
        dtypes = [new.dtype.newbyteorder("=")]
        with contextlib.suppress(OverflowError):  # the units may lie too far apart
            dtypes.append(np.promote_types(old.dtype, new.dtype))
    for dtype in dtypes:
        first, second = converted(old, dtype), converted(new, dtype)
        if first is not None and second is not None:
            return first, second
    raise ValueError(
        f"the times so far are {old.dtype} and these are {new.dtype}, and neither dtype holds "
        "them all: convert these to the first"
    )


def refuse_earlier_time(keys: list[Array], nesting: Nesting, row: int, times: Array) -> NoReturn:
    """Refuse the first of two times, which came after the second. The keys are of its label."""
    whose = ""
    if keys:
        label = assembled(nesting, iter(keys))[0]
        whose = f" for label {label if isinstance(label, np.generic) else repr(label)}"
    zone = " (times with a zone are shown in UTC)" if times.dtype.kind == "M" else ""
    raise ValueError(
        f"times must not decrease, but row {row} has {times[0]}{whose}, and an earlier call had "
        f"{times[1]}{zone}: pass only the rows that are new"
    )


def times_along(name: str, batch: Batch, axis: int) -> Any:
    """Return the index that serves as the times of a span that is a duration."""
    if not holds_times(index := batch.caption.labels_along(axis)):
        if index is not None and len(index):
            _refuse_other_calendars(index[0])
        along = repr(dims[axis]) if (dims := batch.caption.dims) else f"axis {axis}"
        raise TypeError(
            f"{name} is a duration, but there is no index of times with a datetime or timedelta "
            f"dtype along {along}: pass times, or choose another axis"
        )
    return index
