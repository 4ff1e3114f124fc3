"""The statistics that Moments, Grouped and Window all report."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, Generic, cast

from .._input.arguments import finite_number, whole_number
from .._input.piece import Array, Shape
from .._results.table import Keys, Table, keys_of_cells
from .._summaries.moments import MAX_ORDER, MomentSummary
from .base import STATE_LOCK, Accumulator
from .results import Value, count_property


class MomentStatistics(Accumulator, Generic[Value]):
    """Each result is float64, with a value for each cell, and is never a view of the state."""

    @abstractmethod
    def _read(self) -> MomentSummary:
        """Return the state, which stays as it is only while the lock is held."""

    def _report(self, statistic: Callable[..., Array], *arguments: Any) -> Value:
        with STATE_LOCK:
            return cast(Value, statistic(self._read(), *arguments)[()])

    def _keys(self, shape: Shape) -> list[Keys]:
        return keys_of_cells(self._heading, shape)

    def _table(self, ddof: float) -> Table:
        summary = self._read()
        order, extrema = summary.layout
        reports: dict[str, tuple[Any, ...]] = {
            "count": (MomentSummary.count,),
            "mean": (MomentSummary.mean,),
            "var": (MomentSummary.variance, ddof, False),
            "std": (MomentSummary.deviation, ddof, False),
        }
        higher = {
            "skew": (MomentSummary.skew, True),
            "kurtosis": (MomentSummary.kurtosis, True, True),
        }
        reports |= [*higher.items()][: order - 2]
        reports |= {f"moment_{k}": (MomentSummary.moment, k) for k in range(5, order + 1)}
        if extrema:
            reports |= {"min": (MomentSummary.minimum,), "max": (MomentSummary.maximum,)}
        statistics = [(name, self._report(*report)) for name, report in reports.items()]
        return Table(self._keys(summary.shape), statistics)

    @count_property
    def count(self) -> Any:
        """How many observations were taken in: an int, or an array if a shape is kept.

        >>> pk.Moments(nan_policy="omit").update([1, np.nan, 3]).count
        2
        """
        count: Any = self._report(MomentSummary.count)
        return count if count.ndim else int(count)

    @property
    def weight(self) -> Value:
        """The sum of the observations' weights.

        >>> print(pk.Moments().update([1, 3], weights=[0.5, 2]).weight)
        2.5
        """
        return self._report(MomentSummary.weight)

    def mean(self) -> Value:
        """Return the mean, or NaN before any data.

        >>> print(pk.Moments().update([1, 2, 6]).mean())
        3.0
        """
        return self._report(MomentSummary.mean)

    def var(self, ddof: float = 0, *, reliability: bool = False) -> Value:
        """Return the variance, with divisor `weight - ddof`, or NaN if that is not positive.

        `reliability=True` uses the divisor of NumPy's `aweights` instead.

        >>> print(pk.Moments().update([2, 4, 9]).var(ddof=1))
        13.0
        """
        return self._report(MomentSummary.variance, finite_number("ddof", ddof), reliability)

    def std(self, ddof: float = 0, *, reliability: bool = False) -> Value:
        """Return the square root of `var`.

        >>> print(pk.Moments().update([1, 5]).std())
        2.0
        """
        return self._report(MomentSummary.deviation, finite_number("ddof", ddof), reliability)

    def sem(self, ddof: float = 1) -> Value:
        """Return the standard error of the mean, as `scipy.stats.sem` does.

        >>> print(pk.Moments().update([1, 5]).sem())
        2.0
        """
        return self._report(MomentSummary.standard_error, finite_number("ddof", ddof))

    def moment(self, k: int) -> Value:
        """Return the mean of `(x - mean)**k`, for `k` up to the accumulator's order.

        >>> print(pk.Moments(order=6).update([-2, 2]).moment(6))
        64.0
        """
        return self._report(MomentSummary.moment, whole_number("the moment k", k, 0, MAX_ORDER))

    def skew(self, bias: bool = True) -> Value:
        """Return the skewness, as `scipy.stats.skew` does. This needs order 3 or more.

        >>> print(pk.Moments(order=3).update([0, 0, 0, 0, 5]).skew())
        1.5
        """
        return self._report(MomentSummary.skew, bias)

    def kurtosis(self, fisher: bool = True, bias: bool = True) -> Value:
        """Return the kurtosis, as `scipy.stats.kurtosis` does. This needs order 4 or more.

        >>> print(pk.Moments(order=4).update([-1, 1]).kurtosis())
        -2.0
        """
        return self._report(MomentSummary.kurtosis, fisher, bias)


class MomentsAndExtrema(MomentStatistics[Value]):
    """For accumulators that can keep the extremes too."""

    def min(self) -> Value:
        """Return the smallest value, or NaN before any data. This needs `extrema=True`.

        >>> print(pk.Moments(extrema=True).update([3, 1, 2]).min())
        1.0
        """
        return self._report(MomentSummary.minimum)

    def max(self) -> Value:
        """Return the largest value, or NaN before any data. This needs `extrema=True`.

        >>> print(pk.Moments(extrema=True).update([3, 1, 2]).max())
        3.0
        """
        return self._report(MomentSummary.maximum)
