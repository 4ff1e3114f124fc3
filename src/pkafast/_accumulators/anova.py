"""One-way analysis of variance, from the moments of groups."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import WEIGHT_ROUNDING
from .._extras import require
from .._input.piece import Array

# The fields of the weight, the mean's two halves and the squares. See `pkafast/moments.hpp`.
_FIELDS = [1, 4, 5, 6]


@dataclass(frozen=True)
class Anova:
    """The result of a one-way analysis of variance, from `Grouped.anova`.

    Each attribute is a number. If the values had several columns, it is an array with an entry for
    each.

    Attributes
    ----------
    ss_between : float
        The sum of squares between the groups.
    ss_within : float
        The sum of squares within the groups.
    df_between : int
        The degrees of freedom between the groups.
    df_within : float
        The degrees of freedom within the groups.
    f : float
        The F statistic.
    r_squared : float
        The share of the total sum of squares that lies between the groups.

    Examples
    --------
    >>> print(pk.Grouped().update([1, 3, 5, 7], [0, 0, 1, 1]).anova().r_squared)
    0.8
    """

    ss_between: Any
    ss_within: Any
    df_between: Any
    df_within: Any
    f: Any
    r_squared: Any

    @property
    def p_value(self) -> Any:
        """The chance of an F at least this large if all groups had the same mean. It needs SciPy.

        Examples
        --------
        >>> print(pk.Grouped().update([1, 3, 1, 3], [0, 0, 1, 1]).anova().p_value)
        1.0
        """
        return require("scipy.special", extra="scipy").fdtrc(
            self.df_between, self.df_within, self.f
        )


def analyse(fields: Array) -> Anova:
    """Return the table for moments shaped (fields, groups, ...)."""
    # NumPy sums pairwise only along the last axis.
    weights, means, lows, squares = np.ascontiguousarray(np.moveaxis(fields[_FIELDS], 1, -1))
    present = np.count_nonzero(weights, axis=-1)
    with np.errstate(all="ignore"):
        if weights.size:
            # Measured from the heaviest group, the means keep their low halves' digits.
            means = (
                means - np.take_along_axis(means, weights.argmax(-1, keepdims=True), -1)
            ) + lows
        total = weights.sum(-1, keepdims=True)
        deviations = np.where(
            weights > 0, means - (weights / total * means).sum(-1, keepdims=True), 0
        )
        between, within = (weights * deviations * deviations).sum(-1), squares.sum(-1)
        df_between, df_within = np.maximum(present - 1, 0), total[..., 0] - present
        df_within = np.where(np.abs(df_within) > WEIGHT_ROUNDING * present, df_within, 0)[()]
        f = np.where(df_within > 0, (between / df_between) / (within / df_within), np.nan)
        return Anova(between, within, df_between, df_within, f[()], between / (between + within))
