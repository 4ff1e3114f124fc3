"""The running mean, variance and higher moments of a stream, or of each cell of a stream."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import Axis, Backend, NanPolicy
from .._input.piece import Array, Shape
from .._native import native
from .._typing import Self
from .common import (
    MAX_ORDER,
    checked_axes,
    explain_data_as_setting,
    facts_of_cells,
    restored_heading,
)
from .results import AxisArgument, Value, overridable_property
from .saved import Arrays, Settings
from .statistics import MomentsAndExtrema

_SETTINGS = ("axis", "order", "extrema", "nan_policy", "backend")


class Moments(MomentsAndExtrema[Value], kind="Moments"):
    """A running mean, variance and higher moments. It does not keep the data.

    Parameters
    ----------
    axis : int, str or tuple of those, optional
        The axes of each batch to reduce. None gives one result for all values, and 0 gives one for
        each column. For a `DataArray`, these may be dimension names. The first batch fixes the
        lengths of the other axes.
    order : int
        The highest moment to keep, from 2 to 8. Skewness needs 3, and kurtosis needs 4.
    extrema : bool
        Whether to keep the minimum and the maximum.
    nan_policy : {"propagate", "omit", "raise"}
        Whether a NaN makes the results NaN, is skipped, or raises a `ValueError`. Masked and null
        values, and NaN in pandas and xarray, are always skipped.
    backend : {"native", "numba"}
        Whether C++ or Numba reads the batches. Numba supports only `order=2` without extrema.

    Examples
    --------
    >>> moments = pk.Moments(axis=0)
    >>> moments.update([[1, 10], [3, 30]]).update([[5, 20]]).mean()
    array([ 3., 20.])
    """

    @overload
    def __init__(
        self: Moments[float],
        axis: None = None,
        order: int = 2,
        extrema: bool = False,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
    ) -> None: ...
    @overload
    def __init__(
        self: Moments[Array],
        axis: AxisArgument,
        order: int = 2,
        extrema: bool = False,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
    ) -> None: ...
    @overload
    def __init__(
        self: Moments[Any],
        axis: Axis,
        order: int = 2,
        extrema: bool = False,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
    ) -> None: ...
    def __init__(
        self,
        axis: Axis = None,
        order: int = 2,
        extrema: bool = False,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
    ) -> None:
        try:
            self._configure(axis, order, extrema, nan_policy, backend)
        except (TypeError, ValueError) as error:
            raise explain_data_as_setting(self, axis, error) from None
        if backend == "numba":
            # A missing extra shows now. A saved state still opens without it.
            from .._numba import compile  # noqa: F401

    def _configure(
        self, axis: Any, order: int, extrema: bool, nan_policy: NanPolicy, backend: Backend
    ) -> None:
        axes = checked_axes(axis)
        layout = _core.whole_number("order", order, 2, MAX_ORDER), bool(extrema)
        self._core_state = _core.new_moments(axes, *layout, nan_policy, backend)
        self._axis, self._layout = axes, layout
        self._nan_policy, self._backend = nan_policy, backend
        if backend == "numba" and self._layout != (2, False):
            raise ValueError("backend 'numba' supports only order=2 without extrema: use 'native'")

    @overload
    @classmethod
    def from_stats(
        cls,
        count: int,
        mean: float,
        var: float,
        ddof: float = 0,
        *,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
        weight: float | None = None,
    ) -> Self: ...
    @overload
    @classmethod
    def from_stats(
        cls,
        count: ArrayLike,
        mean: ArrayLike,
        var: ArrayLike,
        ddof: float = 0,
        *,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
        weight: ArrayLike | None = None,
    ) -> Moments[Any]: ...
    @classmethod
    def from_stats(
        cls,
        count: ArrayLike,
        mean: ArrayLike,
        var: ArrayLike,
        ddof: float = 0,
        *,
        nan_policy: NanPolicy = "propagate",
        backend: Backend = "native",
        weight: ArrayLike | None = None,
    ) -> Moments[Any]:
        """Return an accumulator that starts from a known count, mean and variance.

        Parameters
        ----------
        count : int or array_like
            The number of old values.
        mean, var : float or array_like
            Their mean and variance. Arrays have an entry for each column, and give an accumulator
            with `axis=0`. As in SQL, the mean may be null if the count is 0, and the variance if
            the count is at most `ddof`.
        ddof : float
            The `ddof` that `var` was computed with.
        nan_policy : {"propagate", "omit", "raise"}
            Whether a NaN makes the results NaN, is skipped, or raises a `ValueError`. Masked and
            null values, and NaN in pandas and xarray, are always skipped.
        backend : {"native", "numba"}
            Whether C++ or Numba reads later batches.
        weight : float or array_like, optional
            The total weight of the old values, if it is not `count`. The divisor of `var` is then
            `weight - ddof`. For `reliability=True`, the old values are taken to have equal weights.

        Returns
        -------
        Moments
            A new accumulator.

        Examples
        --------
        >>> print(pk.Moments.from_stats(count=2, mean=1.5, var=0.25).update([6, 7]).var())
        6.5
        """
        heading, fields = _core.moments_from_stats(count, mean, var, ddof, weight)
        axis: Any = 0 if fields.ndim > 1 else None
        return _core.restore(cls(axis, nan_policy=nan_policy, backend=backend), (heading, fields))

    @overridable_property
    def axis(self) -> int | str | tuple[int | str, ...] | None:
        """The axis that is reduced, a tuple if there are several, or None for all.

        >>> pk.Moments(axis=0).axis, pk.Moments(axis=(0, 2, 3)).axis
        (0, (0, 2, 3))
        """
        return self._axis[0] if self._axis and len(self._axis) == 1 else self._axis

    @overridable_property
    def shape(self) -> tuple[int, ...] | None:
        """The shape of each statistic, or None until a batch has fixed it.

        >>> pk.Moments(axis=0).update(np.ones((5, 3))).shape
        (3,)
        """
        return _core.shape_of_moments(self)

    @overridable_property
    def order(self) -> int:
        """The highest moment that is kept.

        >>> pk.Moments(order=4).order
        4
        """
        return self._layout[0]

    @native
    def update(self, batch: ArrayLike, weights: ArrayLike | None = None) -> Self:
        """Add a batch of values.

        Parameters
        ----------
        batch : array_like
            An array, a list, a data frame, or an iterator of data frames.
        weights : array_like, optional
            How often each value occurs. Give one number, an array in the shape of the reduced axes,
            or an array that has as many axes as the batch and broadcasts to it.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> print(pk.Moments().update([1, 5], weights=[3, 1]).mean())
        2.0
        """
        return _core.update_moments(self, batch, weights)

    @native
    def push(self, x: ArrayLike, weight: float = 1.0) -> Self:
        """Add one observation.

        Parameters
        ----------
        x : float or array_like
            A number. If the accumulator has an axis, one row: an array shaped like the results.
        weight : float
            How often the observation occurs.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> print(pk.Moments().push(1).push(5, weight=3).mean())
        4.0
        """
        return _core.push_to_moments(self, x, weight)

    @native
    def decay(self, factor: float) -> Self:
        """Make the data so far count for less. The count, minimum and maximum do not change.

        Parameters
        ----------
        factor : float
            A number from 0 to 1, by which all weights so far are multiplied.

        Returns
        -------
        self
            This accumulator, so that calls can be chained.

        Examples
        --------
        >>> print(pk.Moments().push(0).decay(0.25).push(5).mean())
        4.0
        """
        return _core.decay_moments(self, factor)

    def standardize(
        self,
        batch: ArrayLike,
        *,
        ddof: float = 0,
        eps: float = 0.0,
        out: Array | None = None,
        reliability: bool = False,
    ) -> Any:
        """Return z-scores, `(batch - mean) / sqrt(var + eps)`. The accumulator does not change.

        If all values so far are equal and `eps` is 0, it only subtracts the mean. If they differ, a
        `weight` of `ddof` or less gives NaN. An empty accumulator raises a `ValueError`.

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
        reliability : bool
            As for `var`. It suits a `ddof` above 0 after `decay`, when weights are not counts.

        Returns
        -------
        float, ndarray or the container of the batch
            The scores, with NaN for missing values. float32 stays float32, and other dtypes give
            float64. A pandas, Polars or xarray object keeps its type and labels.

        Examples
        --------
        >>> pk.Moments(axis=0).update([[1, 7], [5, 7]]).standardize([[7, 8]])
        array([[2., 1.]])
        """
        return _core.standardize(self, batch, ddof, eps, out, reliability)

    def _joined(
        self, others: Iterable[Moments[Any]], axis: int, shapes: Iterable[Shape]
    ) -> Moments[Any]:
        """Return these cells and then the others', along a kept axis. Each part has a shape."""
        parts = (self, *others)
        joined = next((part for part in parts if _core.shape_of_moments(part)), self).copy()
        heading, any_fields = _core.contents(joined)
        if any_fields is None:
            return joined
        # A part that took in no weight has no cells, but must keep its place.
        _, empty = _core.contents(Moments(None, *self._layout))
        fields = [
            np.multiply.outer(empty, np.ones(shape)) if own is None else own
            for (_, own), shape in zip(map(_core.contents, parts), shapes, strict=True)
        ]
        return _core.restore(joined, (heading, np.concatenate(fields, axis + 1)))

    def _export(self, *contents: Any) -> tuple[Settings, Arrays]:
        values = self._axis, *self._layout, self._nan_policy, self._backend
        arrays = {} if contents[0] is None else {"moments": contents[0]}
        return dict(zip(_SETTINGS, values, strict=True)), arrays

    def _restore(self, settings: Settings, arrays: Arrays) -> None:
        self._configure(*(settings[name] for name in _SETTINGS))
        fields = arrays["moments"] if arrays or self._axis is None else None
        _core.restore(self, (restored_heading(settings), fields))

    def _facts(self) -> str:
        axes = self._axis
        axis = "" if axes is None else f"axis={axes[0] if len(axes) == 1 else axes!r}, "
        order = f", order={self._layout[0]}" if self._layout[0] > 2 else ""
        return axis + facts_of_cells(self) + order
