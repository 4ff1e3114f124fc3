"""The worked examples, as (f, A, B, g). g sees only values of f, so f carries the means along."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._functions.variance import mean, mean_var
from .._input.piece import Array


def old_share(n1: int, n2: int) -> float:
    return n1 / (n1 + n2)


def new_share(n1: int, n2: int) -> float:
    return n2 / (n1 + n2)


def mean_of(rows: Array) -> Any:
    return mean(rows, axis=0)


def mean_and_variance(rows: Array) -> Array:
    return np.array(mean_var(rows, axis=0))


def variance_between(f1: Array, f2: Array, n1: int, n2: int) -> Array:
    """Return the last two terms of Eq. 8."""
    between = old_share(n1, n2) * new_share(n1, n2) * (f1[0] - f2[0]) ** 2
    return np.array([np.zeros_like(between), between])


def means_and_covariance(rows: Array) -> Array:
    if rows.shape[1:] != (2,):
        raise ValueError(f"the covariance example takes rows of (x, y), not shape {rows.shape}")
    means = mean(rows, axis=0)
    return np.array([*means, (rows - means).prod(axis=1).mean()])


def covariance_between(f1: Array, f2: Array, n1: int, n2: int) -> Array:
    """Return Eq. 42.3."""
    return np.array([0, 0, old_share(n1, n2) * new_share(n1, n2) * (f1[:2] - f2[:2]).prod()])


EXAMPLES: dict[str, tuple[Any, ...]] = {
    "pkafast.general.mean": (mean_of, old_share, new_share, None),
    "pkafast.general.variance": (mean_and_variance, old_share, new_share, variance_between),
    "pkafast.general.covariance": (means_and_covariance, old_share, new_share, covariance_between),
}
