"""When a divisor is only rounding. This mirrors `csrc/include/pkafast/moments.hpp`."""

from __future__ import annotations

# Bounds the relative error of a sum of weights: their own rounding, and that of adding them up.
WEIGHT_ROUNDING = 2.0**-46


def negligible_divisor(ddof: float) -> float:
    """Return the largest `weight - ddof` that may be nothing but rounding."""
    rounding = ddof * WEIGHT_ROUNDING if ddof > 0 else 0.0
    # Counts are exact, so within their range a whole degree of freedom is always real.
    return 0.5 if rounding > 0.5 and ddof <= 2.0**63 else rounding
