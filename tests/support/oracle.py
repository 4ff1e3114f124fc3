"""Expected values from exact rational arithmetic on the stored numbers."""

import math
from fractions import Fraction

import numpy as np

VARIANCE_TOLERANCE = 4e-15
GENERAL_TOLERANCE = 1e-13


def integers(values):
    """Return Python integers and their common denominator."""
    items = np.ravel(values)
    items = list(items) if items.dtype == np.longdouble else items.tolist()
    ratios = [item.as_integer_ratio() for item in items]
    unit = max((denominator for _, denominator in ratios), default=1)
    return [numerator * (unit // denominator) for numerator, denominator in ratios], unit


class Exact:
    def __init__(self, values, weights=None):
        self.values, self.unit = integers(values)
        self.weights, self.weight_unit = (
            ([1] * len(self.values), 1) if weights is None else integers(weights)
        )
        self.total_weight = sum(self.weights)
        total = sum(w * x for w, x in zip(self.weights, self.values, strict=True))
        self.weight = Fraction(self.total_weight, self.weight_unit)
        self.mean = Fraction(total, self.total_weight * self.unit)
        # In units of 1 / (unit * total_weight).
        self.deviations = [x * self.total_weight - total for x in self.values]

    def moment(self, k):
        total = sum(w * d**k for w, d in zip(self.weights, self.deviations, strict=True))
        return Fraction(total, self.total_weight * (self.unit * self.total_weight) ** k)

    def var(self, ddof=0):
        return self.moment(2) * self.weight / (self.weight - ddof)

    def cov(self, other, ddof=0):
        triples = zip(self.weights, self.deviations, other.deviations, strict=True)
        total = sum(w * a * b for w, a, b in triples)
        moment = Fraction(total, self.total_weight**3 * self.unit * other.unit)
        return moment * self.weight / (self.weight - ddof)

    def skew(self):
        third = self.moment(3)
        return math.sqrt(third**2 / self.moment(2) ** 3) * (1 if third > 0 else -1)

    def kurtosis(self):
        return self.moment(4) / self.moment(2) ** 2 - 3


def assert_close(found, exact, tolerance=VARIANCE_TOLERANCE, scale=None):
    """The error is relative to `scale`, by default the exact value."""
    scale = abs(Fraction(exact if scale is None else scale))
    assert math.isfinite(found), f"{found} is not {float(exact)}"
    error = abs(Fraction(float(found)) - Fraction(exact))
    assert error <= Fraction(tolerance) * scale, (
        f"{found} is not {float(exact)}: error {float(error / (scale or 1)):.2e}"
    )


def assert_mean_and_var(mean, var, exact, tolerance=VARIANCE_TOLERANCE, ddof=0):
    assert_close(var, exact.var(ddof), tolerance)
    assert_close(mean, exact.mean, tolerance, abs(exact.mean) + Fraction(math.sqrt(exact.var())))


def assert_summarizes(moments, values, weights=None):
    tolerance = VARIANCE_TOLERANCE if weights is None else GENERAL_TOLERANCE
    assert_mean_and_var(moments.mean(), moments.var(), Exact(values, weights), tolerance)
