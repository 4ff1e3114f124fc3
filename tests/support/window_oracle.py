"""Every window of a series in exact arithmetic, and series that are hard for moving statistics."""

import bisect
import decimal
import functools
import itertools
import math
from fractions import Fraction

import numpy as np
from oracle import GENERAL_TOLERANCE, integers

# Enough digits and range to stand for exact roots and powers.
WIDE = decimal.Context(prec=60, Emin=-(10**8), Emax=10**8)


def hard_series(rng, n):
    noise, steps = rng.normal(size=n), np.arange(n)
    rare = rng.random(n) < 0.02
    long_gap = (steps // (n // 5)) % 2 == 1
    return {
        "offset": 1e15 + np.round(8 * noise),
        "spikes": np.where(rare, 1e12, 1e3 + noise),
        "flat stretches": 0.1 * np.cumsum(rare),
        "trend": 1e9 + steps + 1e-3 * noise,
        "falling scale": noise * np.logspace(40, -40, n),
        "gaps": np.where(long_gap | (rng.random(n) < 0.2), np.nan, 1e9 + noise),
        "beyond doubles": noise * 10.0 ** np.repeat([0, 150, -170, 300, -300], -(-n // 5))[:n],
        "large integers": 2**62 + rng.integers(0, 50, n),
    }


def by_count(n, window, center=False, closed="right"):
    ahead = (window - 1) // 2 if center else 0
    before, after = closed in ("left", "both"), closed in ("right", "both")
    return [(max(0, i + 1 + ahead - window - before), min(n, i + ahead + after)) for i in range(n)]


def by_time(times, span, center=False, closed="right"):
    times, span = np.asarray(times).tolist(), span if isinstance(span, int) else Fraction(span)
    start = bisect.bisect_left if closed in ("left", "both") else bisect.bisect_right
    end = bisect.bisect_right if closed in ("right", "both") else bisect.bisect_left
    if center:
        half = Fraction(span) / 2
        return [(start(times, t - half), end(times, t + half)) for t in times]
    return [(start(times, t - span), min(i + 1, end(times, t))) for i, t in enumerate(times)]


@functools.cache
def power_of_two(exponent):
    return WIDE.power(2, exponent)


def quotient(numerator, denominator):
    """Of long integers only the leading bits are converted, which is much faster."""
    if not isinstance(numerator, int):
        return WIDE.divide(numerator, denominator)
    above, below = max(0, numerator.bit_length() - 200), max(0, denominator.bit_length() - 200)
    leading = WIDE.divide(numerator >> above, denominator >> below)
    return leading if above == below else WIDE.multiply(leading, power_of_two(above - below))


def root(numerator, denominator):
    return WIDE.sqrt(quotient(numerator, denominator))


class ExactWindows:
    """Differences of running sums, which lose nothing in integers."""

    def __init__(self, x, y=None):
        y = x if y is None else y
        present = (x == x) & (y == y)
        (xs, self.x_unit), (ys, self.y_unit) = (integers(np.where(present, it, 0)) for it in (x, y))
        terms = {"n": present.tolist(), "size": map(abs, xs), "y": ys}
        terms |= {k: [value**k for value in xs] for k in (1, 2, 3, 4)}
        terms |= {"xy": map(int.__mul__, xs, ys), "yy": map(int.__mul__, ys, ys)}
        self.own = [value if has else None for value, has in zip(xs, present, strict=True)]
        self.sums = {key: [0, *itertools.accumulate(it)] for key, it in terms.items()}

    def of(self, name, start, end, ddof, row=None):
        """Return the value and the scale of its tolerance, or None if it is undefined."""
        s = {key: it[end] - it[start] for key, it in self.sums.items()}
        n, unit = s["n"], self.x_unit
        xx, yy, xy = n * s[2] - s[1] ** 2, n * s["yy"] - s["y"] ** 2, n * s["xy"] - s[1] * s["y"]
        if name == "mean":
            return quotient(s[1], n * unit), quotient(s["size"], n * unit)
        if name in ("var", "std", "cov"):
            if n <= ddof:
                return None
            divisor = n * (n - ddof) * unit * self.y_unit
            if name == "cov":
                return quotient(xy, divisor), root(xx * yy, divisor**2)
            return ((root if name == "std" else quotient)(xx, divisor),) * 2
        if name == "beta":
            divisor = yy * unit
            return (
                (quotient(xy * self.y_unit, divisor), root(xx * yy * self.y_unit**2, divisor**2))
                if yy
                else None
            )
        if xx * yy == 0:
            return None
        if name == "zscore":
            if self.own[row] is None or n <= ddof:
                return None
            lead = n * self.own[row] - s[1]
            score = root(lead**2 * (n - ddof), n * xx) * (1 if lead > 0 else -1)
            return score, max(1, abs(score))
        if name == "corr":
            return root(xy**2, xx * yy) * (1 if xy > 0 else -1), 1
        if name == "skew":
            third = n**2 * s[3] - 3 * n * s[2] * s[1] + 2 * s[1] ** 3
            skew = root(third**2, xx**3) * (1 if third > 0 else -1)
            return skew, max(1, abs(skew))
        fourth = n**3 * s[4] - 4 * n**2 * s[3] * s[1] + 6 * n * s[2] * s[1] ** 2 - 3 * s[1] ** 4
        return quotient(fourth, xx**2) - 3, quotient(fourth, xx**2)

    def expected(self, name, windows, min_count=1, ddof=0):
        counts = self.sums["n"]
        return [
            self.of(name, start, end, ddof, row)
            if counts[end] - counts[start] >= min_count
            else None
            for row, (start, end) in enumerate(windows)
        ]


def exact_ewm(name, x, y, factors, bias=False, share=None):
    """`factors` says what is left of the weights at each row. Plain sums, with digits to spare.

    With a `share`, a new value has that weight, and then all are scaled to add up to 1. The share
    "gap" is all that the others have lost.
    """
    found = []
    with decimal.localcontext(decimal.Context(prec=1500, Emin=-(10**8), Emax=10**8)):
        sums, origin = [decimal.Decimal(0)] * 8, None
        for a, b, factor in zip(x.tolist(), y.tolist(), factors, strict=True):
            sums = [sums[0] * factor**2, *(it * factor for it in sums[1:])]
            if a == a and b == b:
                own = 1 - sums[1] if share == "gap" else share
                size, w = abs(decimal.Decimal(a)), decimal.Decimal(own if share and origin else 1)
                origin = origin or (decimal.Decimal(a), decimal.Decimal(b))
                a, b = decimal.Decimal(a) - origin[0], decimal.Decimal(b) - origin[1]
                terms = (w, 1, a, b, a * a, b * b, a * b, size)
                sums = [it + w * term for it, term in zip(sums, terms, strict=True)]
                if share:
                    sums = [sums[0] / sums[1] ** 2, *(it / sums[1] for it in sums[1:])]
                latest = ewm_of(name, sums, origin, bias)
            found.append(latest if origin else None)
    return found


def halving_factors(times, halflife):
    """Return what is left of a weight from each row's predecessor to it."""
    times = [Fraction(it) for it in np.asarray(times).tolist()]
    gaps = [(b - a) / Fraction(halflife) for a, b in itertools.pairwise([times[0], *times])]
    return [power_of_two(WIDE.divide(-gap.numerator, gap.denominator)) for gap in gaps]


def ewm_of(name, sums, origin, bias):
    squares, w, sx, sy, sxx, syy, sxy, size = sums
    if name == "mean":
        return WIDE.plus(origin[0] + sx / w), WIDE.divide(size, w)
    xx, yy, xy = w * sxx - sx * sx, w * syy - sy * sy, w * sxy - sx * sy
    divisor = root(xx * yy, 1) if name == "corr" else w * w - (0 if bias else squares)
    if not divisor:
        return None
    if name == "std":
        return (root(xx, divisor),) * 2
    return WIDE.divide(xy, divisor), WIDE.divide(root(xx * yy, 1), divisor)


def worst_error(found, expected):
    """Relative to each scale. A result that a double cannot hold must be its nearest."""
    worst = 0
    for row, (value, pair) in enumerate(zip(np.asarray(found).tolist(), expected, strict=True)):
        if pair is None:
            assert math.isnan(value), f"row {row} has {value}, not NaN"
        elif value != float(pair[0]) and not (math.isinf(float(pair[1])) and value == value):
            is_comparable = math.isfinite(value) and pair[1]
            assert is_comparable, f"row {row} has {value}, not {pair[0]}"
            slack = abs(decimal.Decimal(value) - pair[0]) - decimal.Decimal(math.ulp(0))
            worst = max(worst, float(slack / pair[1]))
    return worst


def assert_right(found, expected, what=""):
    assert worst_error(found, expected) <= GENERAL_TOLERANCE, what


def exact_halving(x, y, times):
    """Return every statistic for a half-life of 1 and whole times, whose weights are integers."""
    present = (x == x) & (y == y)
    (xs, x_unit), (ys, y_unit) = (integers(np.where(present, it, 0)) for it in (x, y))
    found = {name: [None] * len(x) for name in ("mean", "var", "std", "cov", "corr")}
    sums, squares = [0] * 7, 0
    for row in np.flatnonzero(present).tolist():
        a, b, age = xs[row], ys[row], int(times[row] - times[0])
        terms = (1, a, b, a * a, b * b, a * b, abs(a))
        sums = [it + (term << age) for it, term in zip(sums, terms, strict=True)]
        squares += 1 << 2 * age
        w, sx, sy, sxx, syy, sxy, size = sums
        xx, yy, xy, pairs = w * sxx - sx * sx, w * syy - sy * sy, w * sxy - sx * sy, w * w - squares
        results = {
            "mean": (quotient(sx, w * x_unit), quotient(size, w * x_unit)),
            "std": (WIDE.sqrt(quotient(xx, w * w * x_unit**2)),) * 2,
        }
        if pairs:
            var, other = quotient(xx, pairs * x_unit**2), quotient(yy, pairs * y_unit**2)
            cov, scale = quotient(xy, pairs * x_unit * y_unit), WIDE.sqrt(WIDE.multiply(var, other))
            results |= {"var": (var, var), "cov": (cov, scale)}
            results["corr"] = (WIDE.divide(cov, scale), 1) if scale else None
        for name, result in results.items():
            found[name][row:] = [result] * (len(x) - row)
    return found
