"""An adaptive Metropolis sampler, whose proposals follow the covariance of the chain so far."""

import numpy as np
from numba import njit

from pkafast import jit


@njit
def log_density(x):
    """A normal distribution about 1000, in which each coordinate follows the one before."""
    total = (x[0] - 1000) ** 2
    for i in range(1, len(x)):
        total += (x[i] - x[i - 1]) ** 2
    return -total / 2


@njit
def sample(dimensions, steps):
    """Return the covariance of the chain."""
    np.random.seed(0)
    x = np.full(dimensions, 1000.0)
    density = log_density(x)
    chain = jit.covariance(dimensions)
    root = 0.1 * np.eye(dimensions)
    for step in range(1, steps + 1):
        proposal = x + root @ np.random.standard_normal(dimensions)
        proposed_density = log_density(proposal)
        if np.log(np.random.random()) < proposed_density - density:
            x, density = proposal, proposed_density
        jit.push(chain, x)
        if step % 200 == 0:
            spread = jit.cov(chain) + 1e-9 * np.eye(dimensions)
            root = np.linalg.cholesky(2.38**2 / dimensions * spread)
    return jit.cov(chain)


if __name__ == "__main__":
    print("variances:", sample(4, 400_000).diagonal().round())
