"""Covariance and correlation matrices in which each pair uses the rows that have both values."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._input.arguments import MAX_COUNT, check_covariance_width, finite_number, whole_number
from .._input.piece import Array
from .._input.reduction import Reduction
from .._input.sources import as_real_batch
from .._summaries.pairs import Pairs, summarize_pairs, summarize_unless_gappy
from .._summaries.rescale import exponents_for
from .variables import Variables, scaled_down

# A smaller sum of squares may have lost digits to underflow.
_FAINTEST = 1e-280


@_core.in_default_float_mode
def _matrix(variables: Variables, read: Callable[[Pairs], Array], has_scale: bool) -> Array:
    """Return what `read` gives, from rescaled columns for the pairs that were out of range."""
    tables = [*map(as_real_batch, variables.tables)]
    if variables.is_empty:
        return np.empty((0, 0))
    check_covariance_width(variables.width, is_pairwise=True)
    complete = summarize_unless_gappy(tables, None)
    pairs = summarize_pairs(tables, None) if complete is None else Pairs.of(complete, None)
    matrix = read(pairs)
    is_lost = ((pairs.squares < _FAINTEST) | (pairs.squares == np.inf)).any(0)
    if is_lost.any():
        is_lost = pairs.matrix(is_lost)
        del pairs
        exponents = [exponents_for(Reduction(table, 0, None, "omit")) for table in tables]
        if (powers := np.concatenate(exponents)).any():
            scaled = read(summarize_pairs([*map(scaled_down, tables, exponents)], None))
            with np.errstate(all="ignore"):
                scaled = np.ldexp(scaled, np.add.outer(powers, powers) * has_scale)
            np.copyto(matrix, scaled, where=is_lost & ~np.isnan(scaled))
    return matrix.squeeze()


def nancov(
    m: ArrayLike,
    y: ArrayLike | None = None,
    rowvar: bool = True,
    *,
    ddof: float = 1,
    min_count: int = 1,
) -> Array:
    """Return the covariance matrix, each entry over the observations that have both its variables.

    NaN and missing values are gaps, and a pair with fewer than `min_count` observations gives NaN.
    As in `cov`, a variable is a row unless `rowvar` is false.

    >>> print(pk.nancov([1, np.nan, 2, 6, 100], [2, 50, 1, 9, np.nan])[0, 1].round(12))
    11.0
    """
    ddof, least = finite_number("ddof", ddof), whole_number("min_count", min_count, 0, MAX_COUNT)
    variables = Variables(m, y, rowvar, None)
    return _matrix(variables, lambda pairs: pairs.covariance(ddof, False, least), has_scale=True)


def nancorrcoef(
    x: ArrayLike, y: ArrayLike | None = None, rowvar: bool = True, *, min_count: int = 1
) -> Any:
    """Return the correlation matrix, as pandas' `corr` does. See `nancov`.

    Each pair has its own means and deviations, so the matrix need not be positive semi-definite.

    >>> print(pk.nancorrcoef([0, 2, 0, 2, np.nan], [4, 0, 4, 0, 7])[0, 1])
    -1.0
    """
    least = whole_number("min_count", min_count, 0, MAX_COUNT)
    variables = Variables(x, y, rowvar, None)
    return _matrix(variables, lambda pairs: pairs.correlation(least), has_scale=False)[()]
