"""Arrays of moment states, mirroring `csrc/include/pkafast/moments.hpp` field for field."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import _core
from .._input.piece import Array, Shape
from .rounding import negligible_divisor

MAX_ORDER = 8
_MOMENT_FIELDS = {order: _core.moment_fields(order) for order in range(1, MAX_ORDER + 1)}
# The low half of a two-double number follows its high half.
COUNT, WEIGHT, WEIGHT_SQUARES, MEAN, SQUARES = 0, 1, 3, 4, 6


class Layout(NamedTuple):
    """What each cell holds. Order 1 is a bare compensated sum, for the one-call mean."""

    order: int = 2
    extrema: bool = False

    @property
    def fields(self) -> int:
        """The doubles in a cell."""
        return _MOMENT_FIELDS[self.order] + 2 * self.extrema


class MomentSummary:
    """A float64 array shaped (fields, *cells). No statistic is a view of it."""

    __slots__ = ("fields", "layout")

    def __init__(self, fields: Array, layout: Layout) -> None:
        self.fields, self.layout = fields, layout

    @classmethod
    def empty(cls, layout: Layout, shape: Shape) -> MomentSummary:
        """Return the summary of no data."""
        fields = np.zeros((layout.fields, *shape))
        if layout.extrema:
            fields[-2], fields[-1] = np.inf, -np.inf
        return cls(fields, layout)

    @classmethod
    @_core.in_default_float_mode
    def of_prior(
        cls, count: Array, mean: Array, variance: Array, ddof: float, weight: Array | None = None
    ) -> MomentSummary:
        """Return the summary of equally weighted data with these statistics."""
        summary = cls.empty(Layout(), count.shape)
        fields = summary.fields
        fields.view(np.int64)[COUNT] = fields[WEIGHT] = fields[WEIGHT_SQUARES] = count
        with np.errstate(over="ignore"):
            if weight is not None:
                fields[WEIGHT], fields[WEIGHT_SQUARES] = (
                    weight,
                    weight * weight / np.maximum(count, 1),
                )
            fields[MEAN], fields[SQUARES] = mean, variance * np.maximum(fields[WEIGHT] - ddof, 0)
        return summary

    def copy(self) -> MomentSummary:
        """Return an independent copy."""
        return MomentSummary(self.fields.copy(), self.layout)

    def check(self) -> None:
        """Raise ValueError unless data could have led to these fields."""
        counts, weights = self.fields.view(np.int64)[COUNT], self.fields[WEIGHT]
        if np.any(
            (counts < 0) | ~np.isfinite(weights) | (weights < 0) | (self.fields[SQUARES] < 0)
        ):
            raise ValueError("a count, weight or sum of squares is impossible")

    @property
    def shape(self) -> Shape:
        """The shape of the cells."""
        return self.fields.shape[1:]

    def count(self) -> Array:
        """Return how many observations each cell took in."""
        return np.array(self.fields.view(np.int64)[COUNT])

    def weight(self) -> Array:
        """Return the sum of their weights."""
        return np.array(self.fields[COUNT if self.layout.order == 1 else WEIGHT])

    def mean(self) -> Array:
        """Return the mean, which is NaN for an empty cell."""
        return _core.report(self.fields, _core.MEAN, 0, False, 0)

    def central_sum(self, k: int) -> Array:
        """Return the sum of weight * (x - mean)**k."""
        return np.array(self.fields[SQUARES + 2 * (k - 2)])

    def divisor(self, ddof: float, reliability: bool = False, regained: float = 0) -> Array:
        """Return what a sum of squares is divided by. See `csrc/bindings/report.hpp`."""
        return _core.report(self.fields, _core.DIVISOR, ddof, bool(reliability), regained)

    def variance(self, ddof: float = 0, reliability: bool = False) -> Array:
        """Return the variance."""
        return _core.report(self.fields, _core.VARIANCE, ddof, bool(reliability), 0)

    def deviation(self, ddof: float, reliability: bool) -> Array:
        """Return the standard deviation."""
        return _core.report(self.fields, _core.DEVIATION, ddof, bool(reliability), 0)

    @_core.in_default_float_mode
    def standard_error(self, ddof: float) -> Array:
        """Return the standard error of the mean."""
        with np.errstate(all="ignore"):
            return np.asarray(np.sqrt(self.variance(ddof) / self.fields[WEIGHT]))

    def _mean_power(self, k: int) -> Array:
        if k > self.layout.order:
            raise ValueError(
                f"moment {k} is not kept: this accumulator has order={self.layout.order}"
            )
        return self.fields[SQUARES + 2 * (k - 2) if k else WEIGHT] / self.fields[WEIGHT]  # type: ignore[no-any-return]

    @_core.in_default_float_mode
    def moment(self, k: int) -> Array:
        """Return the k-th central moment."""
        with np.errstate(all="ignore"):
            return np.asarray(self.mean() - self.mean() if k == 1 else self._mean_power(k))

    def _standardised(self, k: int) -> Array:
        variance = self._mean_power(2)
        # In two steps, lest the divisor overflow.
        ratio = self._mean_power(k) / variance / variance ** (k / 2 - 1)
        return np.where(np.isfinite(ratio), ratio, np.nan)

    def _corrected(self, biased: Array, unbiased: Array, spent: int) -> Array:
        """Choose `unbiased`, which divides by `weight - spent`, where that is positive."""
        spare = (self.fields[WEIGHT] - spent) + self.fields[WEIGHT + 1]
        # SciPy leaves a sample of exactly that size uncorrected. Fractions only round to it.
        is_exact = (spare == 0) & (self.count() <= spent)
        is_rounding = (np.abs(spare) <= negligible_divisor(spent)) & ~is_exact
        return np.where(is_rounding, np.nan, np.where(spare > 0, unbiased, biased))

    @_core.in_default_float_mode
    def skew(self, bias: bool) -> Array:
        """Return the skewness as SciPy defines it, with the weight as the sample size."""
        with np.errstate(all="ignore"):
            skew, n = self._standardised(3), self.fields[WEIGHT]
            if bias:
                return skew
            return self._corrected(skew, skew * np.sqrt(n / (n - 2) * ((n - 1) / (n - 2))), 2)

    @_core.in_default_float_mode
    def kurtosis(self, fisher: bool, bias: bool) -> Array:
        """Return the kurtosis as SciPy defines it, with the weight as the sample size."""
        with np.errstate(all="ignore"):
            excess, n = self._standardised(4) - 3, self.fields[WEIGHT]
            if not bias:
                unbiased = ((n + 1) * excess + 6) / (n - 2) * ((n - 1) / (n - 3))
                excess = self._corrected(excess, unbiased, 3)
        return np.asarray(excess if fisher else excess + 3)

    def _extrema(self) -> Array:
        if not self.layout.extrema:
            raise ValueError("the minimum and maximum are kept only with extrema=True")
        return np.where(self.fields[-2] > self.fields[-1], np.nan, self.fields[-2:])

    @_core.in_default_float_mode
    def minimum(self) -> Array:
        """Return the smallest value, which is NaN for an empty cell."""
        return self._extrema()[0, ...]

    @_core.in_default_float_mode
    def maximum(self) -> Array:
        """Return the largest value, which is NaN for an empty cell."""
        return self._extrema()[1, ...]
