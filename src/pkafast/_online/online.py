"""A window function that keeps what it needs of the rows so far."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from .. import _core
from .._accumulators.common import restored_heading
from .._accumulators.saved import Arrays, Saved, Settings
from .._input.arguments import Column
from .._input.labels.kinds import coarsened, labels_as_array
from .._input.piece import Array
from .._native import native
from .._storage.format import Record
from .._storage.labels import coarsen_keys, restored_labels, saved_labels
from .._typing import Self
from .options import (
    FUNCTIONS,
    WindowFunction,
    checked_options,
    name_of,
    restored_options,
    saved_options,
    shown_options,
)

_TIME_DTYPE = re.compile(r"int64|float64|(datetime|timedelta)64\[([1-9]\d*)?([WDhm]|[munpfa]?s)\]")
_ARRAYS = {"numbers": np.float64, "lows": np.float64, "counts": np.int64, "times": np.int64}


class Online(Saved, kind="Online"):
    """A moving or exponential window that carries on from one call to the next.

    However the rows are cut into calls, the results are those of the function on all the rows. A
    call costs only its own rows. It can be copied, compared, pickled and saved, but not merged.

    Parameters
    ----------
    function : callable
        One of the `move_*` or `ewm_*` functions.
    *settings, **named_settings
        The function's other arguments, in its order or by name, without the series, `times` and
        `by`. `center=True` is refused.

    Examples
    --------
    >>> online = pk.Online(pk.move_mean, 3)
    >>> online.extend([1, 2, 6])
    array([nan, nan,  3.])
    >>> online.extend([7, 8]), online.step(12)
    (array([5., 7.]), 9.0)
    """

    def __init__(self, function: WindowFunction, /, *settings: Any, **named_settings: Any) -> None:
        name = name_of(function)
        options = checked_options(name, settings, named_settings)
        self._core_state = _core.new_online(name, options)
        self._function, self._options = name, options

    def extend(self, *series: Column, times: Column | None = None, by: Any = None) -> Any:
        """Add some rows, and return the function's result for each.

        Parameters
        ----------
        *series : array_like
            The new rows of one series or of two, as the function takes them.
        times : array_like, optional
            The time of each row. Within a label, none may be earlier than a time before it. For a
            duration, the default is the time index of a pandas or xarray object. Give times always
            or never.
        by : array_like, optional
            The label of each row. Each label is a separate series, and new ones may come at any
            time. Give labels always or never.

        Returns
        -------
        array or container
            What the function would return for these rows, had it been given all the rows so far.

        Examples
        --------
        >>> online = pk.Online(pk.move_mean, 2)
        >>> online.extend([1, 10], by=["a", "b"])
        array([nan, nan])
        >>> online.extend([30, 5, 3], by=["b", "c", "a"])
        array([20., nan,  2.])
        """
        return _core.extend_online(self, series, times, by)

    @native
    def step(self, value: Any, other: Any = ..., /, *, time: Any = None, label: Any = None) -> Any:
        """Add one row, and return its result.

        Parameters
        ----------
        value : float or array_like
            A number, or one row of a table. None is a missing value.
        other : float or array_like, optional
            The same for the second series, if the function takes two.
        time : float or datetime, optional
            The time of the row. Give times always or never.
        label : hashable, optional
            The label of the row, with several keys as a tuple. Give labels always or never.

        Returns
        -------
        float, array or container
            The function's result for this row.

        Examples
        --------
        >>> online = pk.Online(pk.ewm_mean, halflife=10, adjust=False)
        >>> online.step(4, time=0, label="a"), online.step(8, time=10, label="a")
        (4.0, 6.0)
        """
        return _core.step_online(self, value, other, time, label)

    @property
    def labels(self) -> Array:
        """The sorted labels that have a history, as an array like `Grouped.labels`.

        Examples
        --------
        >>> online = pk.Online(pk.move_mean, 2)
        >>> _ = online.extend([1, 2, 3], by=[7, -1, 7])
        >>> online.labels
        array([-1,  7])
        """
        return labels_as_array(*_core.labels_of_online(self))

    def drop(self, labels: Any) -> Self:
        """Forget some labels, and free their memory. One that returns starts from nothing.

        Parameters
        ----------
        labels : array_like or hashable
            Any number of labels, or just one. Those that have no history are ignored.

        Returns
        -------
        self
            This object, so that calls can be chained.

        Examples
        --------
        >>> online = pk.Online(pk.move_mean, 2)
        >>> _ = online.extend([1, 2], by=["a", "b"])
        >>> online.drop(["a", "z"]).labels.tolist()
        ['b']
        """
        return _core.drop_from_online(self, labels)

    def __repr__(self) -> str:
        count = _core.count_labels_of_online(self)
        labels = "" if count is None else f", labels={count}"
        options = shown_options(self._function, self._options)
        return f"<{type(self).__name__}: {self._function}({options}){labels}>"

    def _export(self, *contents: Any) -> tuple[Settings, Arrays]:
        row_shape, *past = contents
        settings = {
            "function": self._function,
            "options": saved_options(self._options),
            "row_shape": row_shape,
        }
        if row_shape is None:
            return settings, {}
        is_grouped, (keys, nesting), time_dtype, *arrays = past
        label_settings, key_arrays = saved_labels(keys, nesting)
        settings |= {
            "labels": (len(keys[0]) if keys else 0) if is_grouped else None,
            "time_dtype": None if time_dtype is None else time_dtype.name,
        }
        return settings | label_settings, dict(zip(_ARRAYS, arrays, strict=True)) | key_arrays

    def _restore(self, settings: Settings, arrays: Arrays) -> None:
        options = restored_options(settings["options"])
        Online.__init__(self, FUNCTIONS[settings["function"]], **options)
        if (row_shape := settings["row_shape"]) is None:
            return
        count, time_dtype = settings["labels"], settings["time_dtype"]
        if any(
            arrays[name].dtype != dtype or arrays[name].ndim != 1 for name, dtype in _ARRAYS.items()
        ):
            raise ValueError("an array has the wrong dtype or shape")
        if time_dtype is not None and not _TIME_DTYPE.fullmatch(time_dtype):
            raise ValueError("the times are of no known kind")
        if time_dtype is not None and np.isnan(arrays["times"].view(time_dtype)).any():
            raise ValueError("a time is missing")
        labels = restored_labels(settings, arrays, count or 0)
        heading = restored_heading(settings, row_shape[-1] if row_shape else 1)
        past = count is not None, labels, time_dtype, *map(arrays.get, _ARRAYS)
        _core.restore(self, (heading, row_shape, *past))

    def _comparable(self) -> Record:
        """Equal times are equal in any unit."""
        _, settings, arrays = record = super()._comparable()
        if settings["row_shape"] is not None:
            coarsen_keys(settings, arrays)
        if "[" in (settings.get("time_dtype") or ""):
            arrays["times"] = coarsened(arrays["times"].view(settings.pop("time_dtype")))
        return record
