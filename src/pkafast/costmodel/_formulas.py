"""The operation counts: as the paper prints them, and corrected."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

from .._core import finite_number, one_of
from .._docstrings import parameters_from

Model = Literal["paper", "corrected"]
Statistic = Literal["variance", "sample_variance", "covariance"]

_PARAMETERS = """
n1 : int
    The number of old values.

n2 : int
    The number of new values.

costs : UnitCosts
    The times of an addition and of a multiplication.

model : {"paper", "corrected"}
    Whether to count operations as the paper does, or as its algorithm really runs.

statistic : {"variance", "sample_variance", "covariance"}
    The statistic that is updated.
"""


class UnitCosts(NamedTuple):
    """The times of the two operations that the paper counts, as a named tuple.

    Attributes
    ----------
    u_a : float
        The seconds that one addition takes.
    u_m : float
        The seconds that one multiplication takes.

    Examples
    --------
    >>> from pkafast.costmodel import UnitCosts
    >>> UnitCosts(u_a=1e-9, u_m=2e-9).u_m
    2e-09
    """

    u_a: float
    u_m: float


class _Linear(NamedTuple):
    """per_old * N1 + per_new * N2 + fixed."""

    per_old: float
    per_new: float
    fixed: float

    def at(self, n1: float, n2: float) -> float:
        return self.per_old * n1 + self.per_new * n2 + self.fixed


# (additions, multiplications), each as coefficients of N1, N2 and 1. The paper's N is N1 + N2.
_COUNTS = {
    "paper": {
        "recompute variance": ((2, 2, -1), (1, 1, 0)),  # Eq. 17
        "recompute sample_variance": ((2, 2, -1), (1, 1, 0)),
        "update variance": ((1, 3, 3), (0, 1, 13)),  # Eq. 16
        "update sample_variance": ((1, 3, 5), (0, 1, 13)),  # Eq. 26
        "ross": ((1, 6, -1), (0, 4, -1)),  # Eq. 25
        "recompute covariance": ((5, 5, -3), (0, 1, 17)),  # Eq. 43
        "update covariance": ((0, 5, 6), (1, 1, 3)),  # Eq. 44
    },
    # Recomputation pays for its mean, and no update reads the old data.
    "corrected": {
        "recompute variance": ((3, 3, -2), (1, 1, 2)),
        "recompute sample_variance": ((3, 3, -1), (1, 1, 2)),
        # The batch's own two passes, then lines 2 and 5 to 7 of Algorithm 1: 8 and 9 more.
        "update variance": ((0, 3, 6), (0, 1, 11)),
        "update sample_variance": ((0, 3, 8), (0, 1, 11)),
        "ross": ((0, 6, 0), (0, 4, 0)),  # Eq. 24 for each value
        # The paper's own table for covariance.
        "recompute covariance": ((5, 5, -3), (1, 1, 3)),
        "update covariance": ((0, 5, 6), (0, 1, 17)),
    },
}


def checked_sizes(n1: float, n2: float) -> tuple[int, int]:
    """Return the sizes of the old data and of the batch. Floats such as 1e6 are welcome."""
    for name, size, least in (("n1", n1, 0), ("n2", n2, 1)):
        if finite_number(name, size) < least or size % 1:
            raise ValueError(f"{name} must be a whole number, at least {least}, not {size}")
    return int(n1), int(n2)


def _seconds(method: str, costs: UnitCosts, model: Model) -> _Linear:
    u_a, u_m = (finite_number("a unit cost", cost) for cost in costs)
    if min(u_a, u_m) <= 0:
        raise ValueError(f"unit costs must be positive, not {u_a} and {u_m}")
    additions, multiplications = _COUNTS[one_of("model", model, tuple(_COUNTS))][method]
    return _Linear(*(a * u_a + m * u_m for a, m in zip(additions, multiplications, strict=True)))


def _rivals(costs: UnitCosts, model: Model, statistic: Statistic) -> tuple[_Linear, _Linear]:
    one_of("statistic", statistic, ("variance", "sample_variance", "covariance"))
    return _seconds(f"recompute {statistic}", costs, model), _seconds(
        f"update {statistic}", costs, model
    )


def _first_positive(slope: float, intercept: float) -> int | None:
    """Return the least n >= 1 from which slope * n + intercept stays positive."""
    if slope <= 0:
        return 1 if slope == 0 and intercept > 0 else None
    # The nudge keeps an exact tie a tie, however the costs were rounded.
    return max(1, math.floor(-intercept / slope * (1 + 1e-12)) + 1)


@parameters_from(_PARAMETERS)
def tau(
    n1: float,
    n2: float,
    costs: UnitCosts,
    *,
    model: Model = "paper",
    statistic: Statistic = "variance",
) -> float:
    """Predict the acceleration factor τ_a by counting operations.

    Returns
    -------
    float
        The time to recompute, divided by the time to update.

    Examples
    --------
    >>> from pkafast.costmodel import UnitCosts, tau
    >>> [round(tau(1e6, 500, UnitCosts(1, 1), model=model)) for model in ("paper", "corrected")]
    [3, 1984]
    """
    recompute, update = _rivals(costs, model, statistic)
    n1, n2 = checked_sizes(n1, n2)
    return recompute.at(n1, n2) / update.at(n1, n2)


@parameters_from(_PARAMETERS)
def tau_limits(
    costs: UnitCosts, *, model: Model = "paper", statistic: Statistic = "variance"
) -> tuple[float, float]:
    """Predict τ_a for very large data (the paper's Eqs. 19 and 20).

    Returns
    -------
    tuple of float
        The limit as the old data grows, and the limit as the batch grows.

    Examples
    --------
    >>> from pkafast.costmodel import UnitCosts, tau_limits
    >>> tau_limits(UnitCosts(1, 1)), tau_limits(UnitCosts(1, 1), model="corrected")
    ((3.0, 0.75), (inf, 1.0))
    """
    recompute, update = _rivals(costs, model, statistic)
    as_old_grows = recompute.per_old / update.per_old if update.per_old else math.inf
    return as_old_grows, recompute.per_new / update.per_new


@parameters_from(_PARAMETERS)
def break_even(
    n2: float, costs: UnitCosts, *, model: Model = "paper", statistic: Statistic = "variance"
) -> int | None:
    """Predict how much old data it takes for an update to beat recomputation.

    Returns
    -------
    int or None
        The least `n1` from which τ_a stays above 1, or None if there is none.

    Examples
    --------
    >>> from pkafast.costmodel import UnitCosts, break_even
    >>> break_even(500, UnitCosts(1, 1)), break_even(500, UnitCosts(1, 1), model="corrected")
    (259, 5)
    """
    recompute, update = _rivals(costs, model, statistic)
    _, n2 = checked_sizes(0, n2)
    return _first_positive(
        recompute.per_old - update.per_old, recompute.at(0, n2) - update.at(0, n2)
    )


@parameters_from(_PARAMETERS)
def ross_crossover(costs: UnitCosts, *, model: Model = "paper") -> int | None:
    """Predict when the batch update beats Ross's, which adds one value at a time (Eqs. 25 and 26).

    Returns
    -------
    int or None
        The least batch size from which the batch update is cheaper, or None if there is none.

    Examples
    --------
    >>> from pkafast.costmodel import UnitCosts, ross_crossover
    >>> ross_crossover(UnitCosts(2.2238e-7, 2.3384e-7))
    4
    """
    ross, update = _seconds("ross", costs, model), _seconds("update sample_variance", costs, model)
    return _first_positive(ross.per_new - update.per_new, ross.fixed - update.fixed)
