"""A mean and variance that are correctly rounded, and from which data can be taken back out."""

from __future__ import annotations

from typing import Any, Generic, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import Axis, NanPolicy
from .._input.piece import Array
from .._native import native
from .._results.table import Table, keys_of_cells
from .._storage.format import Record
from .._storage.sums import integers_of, words_of
from .._typing import Self
from .base import Accumulator
from .common import checked_axes, explain_data_as_setting, restored_heading
from .results import AxisArgument, Value, count_property
from .saved import Arrays, Settings

_SUMS = ("sum", "squares")


class Exact(Accumulator, Generic[Value], kind="Exact"):
    """A running mean and variance with no rounding error, from which values can be removed.

    It keeps exact sums, and rounds only the result. The same values give the same saved bytes in
    any order and on any CPU. It takes no weights.

    Parameters
    ----------
    axis : int, str or tuple of those, optional
        The axes of each batch to reduce. None gives one result for all values, and 0 gives one for
        each column.
    nan_policy : {"propagate", "omit", "raise"}
        Whether a NaN makes the results NaN, is skipped, or raises a `ValueError`. Masked and null
        values, and NaN in pandas and xarray, are always skipped.

    Examples
    --------
    >>> exact = pk.Exact().update([1e9 + 0.1, -1e9, 5, 5])
    >>> print(exact.remove([1e9 + 0.1, -1e9]).var())
    0.0
    """

    @overload
    def __init__(
        self: Exact[float], axis: None = None, nan_policy: NanPolicy = "propagate"
    ) -> None: ...
    @overload
    def __init__(
        self: Exact[Array], axis: AxisArgument, nan_policy: NanPolicy = "propagate"
    ) -> None: ...
    @overload
    def __init__(self: Exact[Any], axis: Axis, nan_policy: NanPolicy = "propagate") -> None: ...
    def __init__(self, axis: Axis = None, nan_policy: NanPolicy = "propagate") -> None:
        try:
            self._configure(axis, nan_policy)
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, axis, error) from None

    def _configure(self, axis: Any, nan_policy: NanPolicy) -> None:
        axes = checked_axes(axis)
        self._core_state = _core.new_exact(axes, nan_policy)
        self._axis, self._nan_policy = axes, nan_policy

    def update(self, batch: ArrayLike) -> Self:
        """Add a batch of values.

        Parameters
        ----------
        batch : array_like
            An array, a list, a data frame, or an iterator of data frames.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> print(pk.Exact().update([1e300, 3, -1e300]).mean())
        1.0
        """
        return _core.update_exact(self, batch)

    @native
    def push(self, x: ArrayLike) -> Self:
        """Add one observation.

        Parameters
        ----------
        x : float or array_like
            A number. If the accumulator has an axis, one row: an array shaped like the results.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> print(pk.Exact().push(2**63 + 1).push(2**63 + 3).var())
        1.0
        """
        return _core.push_to_exact(self, x)

    def remove(self, batch: ArrayLike) -> Self:
        """Remove values that were added earlier. `a - b` and `a -= b` remove another `Exact`.

        Removing a value that was never added raises a `ValueError` only if the result is
        impossible, such as a negative variance. Otherwise the mistake goes unnoticed. Once the last
        value is removed, the accumulator accepts any shape and column names again.

        Parameters
        ----------
        batch : array_like
            The values to remove, shaped as for `update`.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> pk.Exact().update([1, np.inf, 2]).remove([np.inf]) == pk.Exact().update([2, 1])
        True
        """
        return _core.remove_from_exact(self, batch)

    def __isub__(self, other: Self) -> Self:
        return _core.subtract_exact(self, other) if isinstance(other, Exact) else NotImplemented

    def __sub__(self, other: Self) -> Self:
        return self.copy().__isub__(other)

    @count_property
    def count(self) -> Any:
        """The number of values in the statistics. It is an array if the statistics are arrays.

        Examples
        --------
        >>> pk.Exact().update([1, 2, 6]).remove([2]).count
        2
        """
        return _core.exact_count(self)

    def mean(self) -> Value:
        """Return the mean.

        Returns
        -------
        float or ndarray
            The float64 nearest to the exact mean, or NaN where there is no data.

        Examples
        --------
        >>> print(pk.Exact().update([0.1] * 10).mean())
        0.1
        """
        return _core.exact_mean(self)

    def var(self, ddof: float = 0) -> Value:
        """Return the variance.

        Parameters
        ----------
        ddof : float
            The divisor is `count - ddof`. Use 1 for the sample variance.

        Returns
        -------
        float or ndarray
            The float64 nearest to the exact variance, or NaN where the divisor is not positive.

        Examples
        --------
        >>> print(pk.Exact().update([1, 2, 6]).var(ddof=1))
        7.0
        """
        return _core.exact_var(self, ddof)

    def std(self, ddof: float = 0) -> Value:
        """Return the standard deviation. It is right even if the variance is too large for float64.

        Parameters
        ----------
        ddof : float
            The divisor of the variance is `count - ddof`. Use 1 for the sample standard deviation.

        Returns
        -------
        float or ndarray
            The float64 nearest to the exact root, or NaN where the divisor is not positive.

        Examples
        --------
        >>> print(pk.Exact().update([-3e200, 3e200]).std())
        3e+200
        """
        return _core.exact_std(self, ddof)

    def _export(self, *contents: Any) -> tuple[Settings, Arrays]:
        settings: Settings = {"axis": self._axis, "nan_policy": self._nan_policy}
        arrays = {"counts": contents[0]} if contents else {}
        for name, integers in zip(_SUMS, contents[1:], strict=False):
            arrays[name], settings[name] = words_of(integers, contents[0].shape[1:])
        return settings, arrays

    def _comparable(self) -> Record:
        """No values are no values, in any shape."""
        record = super()._comparable()
        if np.any(record.arrays.get("counts", 0)):
            return record
        return Accumulator._comparable(Exact(self._axis, self._nan_policy))

    def _restore(self, settings: Settings, arrays: Arrays) -> None:
        self._configure(settings["axis"], settings["nan_policy"])
        contents: list[Any] = [restored_heading(settings)]
        if arrays or self._axis is None:
            counts = arrays["counts"]
            if counts.dtype != np.int64 or counts.shape[:1] != (4,) or not counts.size:
                raise ValueError("the counts have the wrong dtype or shape")
            contents.append(counts)
            contents += [integers_of(arrays[it], settings[it], counts.shape[1:]) for it in _SUMS]
        _core.restore(self, tuple(contents))

    def _table(self, ddof: float) -> Table:
        statistics = {"count": self.count, "mean": self.mean()}
        statistics |= {"var": self.var(ddof), "std": self.std(ddof)}
        return Table(keys_of_cells(self._heading, np.shape(self.count)), [*statistics.items()])
