"""The moments of the latest observations of a stream."""

from __future__ import annotations

import sys
from fractions import Fraction
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.piece import Array
from .._native import native
from .._storage.format import Record
from .._typing import Self
from .common import MAX_ORDER, explain_data_as_setting, facts_of_cells, restored_heading
from .results import Value
from .saved import Arrays, Settings
from .statistics import MomentStatistics


def _holds_pairs(array: Array) -> bool:
    """Tell whether each low half is what rounding to its high half could have dropped."""
    if array.dtype != np.float64 or array.shape[1:][-1:] != (2,):
        return False
    high, low = np.abs(np.moveaxis(array, -1, 0))
    with np.errstate(all="ignore"):
        return bool(((low == 0) | ((low <= high / 2**52) & np.isfinite(high))).all())


class Window(MomentStatistics[Value], kind="Window"):
    """The mean, variance and higher moments of a sliding window over live data.

    NaN and missing values take up a place in the window, but are left out of the statistics.
    Merging appends the other window's observations, so the order of a merge matters.

    Parameters
    ----------
    window : int, float or duration
        The length of the window. A number counts observations, unless you pass numeric times with
        them. A duration is a `timedelta`, or text such as "90s", "1h30m" or "2 days".
    axis : int or str, optional
        The axis of each batch that runs through time. With None, each value is one observation.
        With 0, each row is one, and each column has its own statistics.
    order : int
        The highest moment to keep, from 2 to 8. Skewness needs 3, and kurtosis needs 4.

    Examples
    --------
    >>> window = pk.Window(3).update([1e200, 1, 2]).push(6)
    >>> print(window.count, window.mean(), window.var(ddof=1))
    3 3.0 7.0
    """

    @overload
    def __init__(self: Window[float], window: Any, axis: None = None, order: int = 2) -> None: ...
    @overload
    def __init__(self: Window[Array], window: Any, axis: int | str, order: int = 2) -> None: ...
    def __init__(self, window: Any, axis: int | str | None = None, order: int = 2) -> None:
        if window is None:
            raise TypeError("a Window needs a length: for all observations so far, use Moments")
        try:
            self._configure(*_core.read_span("window", window), axis, order)
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, window, error) from None

    def _configure(self, top: int, bottom: int, is_duration: bool, axis: Any, order: int) -> None:
        """The span is a fraction, in nanoseconds if it is a duration."""
        is_number = axis is not None and not isinstance(axis, str)
        axis = _core.whole_number("axis", axis, -64, 63) if is_number else axis
        order = _core.whole_number("order", order, 2, MAX_ORDER)
        span = Fraction(top, bottom), is_duration
        shown = Fraction(top, bottom * 10**9 if is_duration else bottom)
        text = str(shown if shown.denominator == 1 else float(shown))
        described = f"'{text}s'" if is_duration else text
        self._core_state = _core.new_window(described, axis, order, *span)
        self._axis, self._layout = axis, (order, False)
        self._span, self._described = span, described

    def update(self, batch: ArrayLike, times: ArrayLike | None = None) -> Self:
        """Add a batch of observations, and drop those that have left the window.

        Parameters
        ----------
        batch : array_like
            The observations, oldest first.
        times : array_like, optional
            The time of each, which must not decrease. The window then ends at the latest time. If
            the window is a duration, the default is the time index of a pandas or xarray object.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> days = np.array(["2026-01-01", "2026-01-05", "2026-01-08"], "datetime64[D]")
        >>> print(pk.Window("7D").update([100, 2, 4], days).mean())
        3.0
        """
        return _core.update_window(self, batch, times)

    @native
    def push(self, x: ArrayLike, time: Any = None) -> Self:
        """Add one observation, and drop those that have left the window.

        Parameters
        ----------
        x : float or array_like
            A number. If the window has an axis, one row: an array shaped like the results.
        time : float or datetime, optional
            The time of the observation. Give it always or never.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> print(pk.Window(2.5).push(9, time=0).push(1, time=2).push(5, time=3).var())
        4.0
        """
        return _core.push_to_window(self, x, time)

    def standardize(
        self, batch: ArrayLike, *, ddof: float = 0, eps: float = 0.0, out: Array | None = None
    ) -> Any:
        """Return z-scores by the current window, `(batch - mean) / sqrt(var + eps)`.

        The window does not change. If all its values are equal and `eps` is 0, this only subtracts
        the mean. If they differ, a count of `ddof` or less gives NaN. Before the first observation,
        it raises a `ValueError`.

        Parameters
        ----------
        batch : array_like
            A batch as for `update`, or one observation as for `push`.
        ddof : float
            The `ddof` of the variance. Use 1 for the sample variance.
        eps : float
            A small number to add to the variance.
        out : ndarray, optional
            A float32 or float64 array to write into. It may be the batch itself.

        Returns
        -------
        float, ndarray or the container of the batch
            The scores, with NaN for missing values. A pandas, Polars or xarray object keeps its
            type and labels.

        Examples
        --------
        >>> print(pk.Window(2).update([100, 1, 5]).standardize(7))
        2.0
        """
        return _core.standardize(self, batch, ddof, eps, out, False)

    def _export(self, *contents: Any) -> tuple[Settings, Arrays]:
        clock, older, values, times = contents
        settings = {
            "window": self._span[0].as_integer_ratio(),
            "is_duration": self._span[1],
            "axis": self._axis,
            "order": self._layout[0],
            "clock": clock,
            "older": older,
        }
        arrays = {"values": values, "times": times}
        return settings, {name: array for name, array in arrays.items() if array is not None}

    def _restore(self, settings: Settings, arrays: Arrays) -> None:
        top, bottom = settings["window"]
        if not all(type(part) is int and 0 < part <= 2**1074 for part in (top, bottom)):
            raise ValueError("the window is not a fraction of positive integers")
        if Fraction(top, bottom) > sys.float_info.max:
            raise ValueError("the window is too long")
        is_duration = bool(settings["is_duration"])
        self._configure(top, bottom, is_duration, settings["axis"], settings["order"])
        if not all(map(_holds_pairs, arrays.values())):
            raise ValueError("the rows do not fit the window")
        rows = arrays["values"] if arrays else None, arrays.get("times")
        _core.restore(
            self, (restored_heading(settings), settings["clock"], settings["older"], *rows)
        )

    def _comparable(self) -> Record:
        record = super()._comparable()
        del record.settings["older"]
        return record

    def _facts(self) -> str:
        return f"window={self._described}, {facts_of_cells(self)}"
