"""What a Numba user would write without pkafast: Welford's updates, and the examples with them."""

import types

import numpy as np
from numba import njit, prange

from examples import numba_simulation
from examples.numba_metropolis import log_density
from examples.numba_tally import BATCHES, LAYERS

# The same code, in which `pk` is NumPy.
_with_numpy = vars(numba_simulation) | {"pk": np}
t_statistics = njit(types.FunctionType(numba_simulation.t_statistics.py_func.__code__, _with_numpy))


@njit(inline="always", error_model="numpy")
def push_at(bins, i, x, weight):
    """Each row of the bins has a weight, a mean and a sum of squares."""
    bins[i, 0] += weight
    delta = x - bins[i, 1]
    bins[i, 1] += delta * (weight / bins[i, 0])
    bins[i, 2] += weight * delta * (x - bins[i, 1])


@njit(inline="always", error_model="numpy")
def push_row(count, means, products, deltas, row):
    """It fills the lower triangle. `count` includes the row."""
    for i in range(len(row)):
        deltas[i] = row[i] - means[i]
        means[i] += deltas[i] / count
    for i in range(len(row)):
        after = row[i] - means[i]
        for j in range(i + 1):
            products[i, j] += after * deltas[j]


@njit(parallel=True)
def tally(particles):
    bins = np.zeros((BATCHES, LAYERS, 3))
    for batch in prange(BATCHES):
        np.random.seed(batch)
        for _ in range(particles // BATCHES):
            depth, energy, weight = 4 * np.random.random(), 1e6, 1.0
            while depth < LAYERS:
                push_at(bins[batch], int(depth), energy, weight)
                depth += 4 * np.random.random()
                energy -= np.random.random()
                weight *= 0.95
    weights = bins[:, :, 0].sum(0)
    means = (bins[:, :, 0] * bins[:, :, 1]).sum(0) / weights
    squares = (bins[:, :, 2] + bins[:, :, 0] * (bins[:, :, 1] - means) ** 2).sum(0)
    return squares / weights


@njit
def _symmetric(lower):
    return lower + np.tril(lower, -1).T


@njit
def sample(dimensions, steps):
    np.random.seed(0)
    x = np.full(dimensions, 1000.0)
    density = log_density(x)
    means, deltas = np.zeros(dimensions), np.zeros(dimensions)
    products = np.zeros((dimensions, dimensions))
    root = 0.1 * np.eye(dimensions)
    for step in range(1, steps + 1):
        proposal = x + root @ np.random.standard_normal(dimensions)
        proposed_density = log_density(proposal)
        if np.log(np.random.random()) < proposed_density - density:
            x, density = proposal, proposed_density
        push_row(step, means, products, deltas, x)
        if step % 200 == 0:
            spread = _symmetric(products) / (step - 1) + 1e-9 * np.eye(dimensions)
            root = np.linalg.cholesky(2.38**2 / dimensions * spread)
    return _symmetric(products) / (steps - 1)
