"""The longer calculations on the sums of an Exact, which are Python's integers.

A sum counts 2**-EXACT_UNIT, the smallest double, and a sum of squares counts the square of that.
"""

from __future__ import annotations

import math
import operator
from typing import Any

from .._core import EXACT_UNIT

# Every finite double is below 2**_MOST_BITS of those units.
_MOST_BITS = 1024 + EXACT_UNIT


def exact_digits(number: Any) -> tuple[int, int] | float:
    """Return the `digits` and `shift` for which it is `digits << shift` units, or else NaN or inf.

    The number is an integer, a float of any size, or a fraction.
    """
    if hasattr(type(number), "__index__"):
        top, bottom = operator.index(number), 1
    else:
        rounded = float(number)
        # A long double may be finite and yet round to infinity.
        if math.isnan(rounded) or (math.isinf(rounded) and number == rounded):
            return rounded
        top, bottom = number.as_integer_ratio()
    shift = EXACT_UNIT + 1 - bottom.bit_length()
    if shift < 0 or top.bit_length() + shift > _MOST_BITS:
        raise ValueError(
            "Exact takes only multiples of 2**-1074 that are within the range of float64: round "
            "this number to float64"
        )
    return top, shift


def are_possible_sums(count: int, total: int, squares: int) -> bool:
    """Tell whether they pass the tests that the sums of any `count` finite doubles would."""
    spread = count * squares - total * total
    if spread < 0 or not 0 <= squares <= count << 2 * _MOST_BITS:
        return False
    if count == 2:
        # It is the square of their difference.
        return math.isqrt(spread) ** 2 == spread
    return count > 2 or spread == 0


def root_of_ratio(top: int, bottom: int) -> tuple[int, int]:
    """Return a ratio that rounds to the same double as the square root of this one does."""
    # With bits to spare, and the last one set if any were cut, rounding twice does no harm.
    shift = max(0, 61 - (top.bit_length() - bottom.bit_length()) // 2)
    square, remainder = divmod(top << 2 * shift, bottom)
    root = math.isqrt(square)
    is_cut = remainder != 0 or root * root != square
    return 2 * root + is_cut, 2 << shift
