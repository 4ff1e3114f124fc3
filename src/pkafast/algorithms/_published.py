"""The published updates in Python. The NumPy backend runs them, and `_compiled` compiles them.

Each takes a prior and a batch that is not empty, and returns the mean and the variance.
`csrc/classic/algorithms.cpp` has the same loops, with their formulas. Numba keys its cache on this
file alone, so a change to `_compiled` needs one here too.
"""

from __future__ import annotations

from typing import cast

import numpy as np

from .._input.piece import Array

Result = tuple[float, float]


def total(values: Array) -> float:
    """Return the sum, in the precision of the values."""
    return cast(float, values.sum())


def squares_about(values: Array, mean: float) -> float:
    """Return the sum of squared deviations."""
    deviations = values - mean
    return total(np.square(deviations, out=deviations))


def pka(n1: float, mean1: float, var1: float, batch: Array, ddof: float) -> Result:
    n2 = float(batch.size)
    n = n1 + n2
    mean2 = total(batch) / n2
    squares2 = squares_about(batch, mean2)
    mean = (n1 * mean1 + n2 * mean2) / n
    between = n1 * (mean1 - mean) * (mean1 - mean) + n2 * (mean2 - mean) * (mean2 - mean)
    if ddof == 0:
        return mean, var1 + (n2 * (squares2 / n2 - var1) + between) / n
    return mean, var1 + (squares2 - n2 * var1 + between) / (n - ddof)


def chan(m: float, mean1: float, var1: float, batch: Array, ddof: float) -> Result:
    n = float(batch.size)
    total1, total2 = m * mean1, total(batch)
    squares = var1 * (m - ddof) + squares_about(batch, total2 / n)
    if m > 0:
        gap = n / m * total1 - total2
        squares += m / (n * (m + n)) * gap * gap
    return (total1 + total2) / (m + n), squares / (m + n - ddof)


def welford(n: float, mean: float, var: float, batch: Array, ddof: float) -> Result:
    squares = var * (n - ddof)
    for x in batch:
        deviation = x - mean
        step = deviation / (n + 1)
        squares += n * deviation * step
        mean += step
        n += 1
    return mean, squares / (n - ddof)


def ross(j: float, mean: float, var: float, batch: Array, ddof: float) -> Result:
    var = var * ((j - ddof) / (j - 1)) if j > 1 else 0.0
    if j == 0:
        j, mean, var, batch = 1.0, batch[0], batch[0] - batch[0], batch[1:]
    for x in batch:
        next_mean = mean + (x - mean) / (j + 1)
        step = next_mean - mean
        var = (1 - 1 / j) * var + (j + 1) * (step * step)
        mean = next_mean
        j += 1
    return mean, var * ((j - 1) / (j - ddof))


def youngs_cramer(j: float, mean: float, var: float, batch: Array, ddof: float) -> Result:
    running, squares = j * mean, var * (j - ddof)
    if j == 0:
        j, running, squares, batch = 1.0, batch[0], batch[0] - batch[0], batch[1:]
    for x in batch:
        j += 1
        running += x
        gap = j * x - running
        squares += gap * gap / (j * (j - 1))
    return running / j, squares / (j - ddof)


def two_pass(old: Array, batch: Array, ddof: float) -> Result:
    """Join the data and start again, as the paper's baseline does."""
    values = np.concatenate((old, batch))
    mean = total(values) / values.size
    return mean, squares_about(values, mean) / (values.size - ddof)
