"""A Monte Carlo tally: the energy of weighted particles, by the depth at which they collide."""

import numpy as np
from numba import njit, prange

from pkafast import jit

LAYERS, BATCHES = 50, 8


@njit(parallel=True)
def tally(particles):
    """Return a state for each layer. Each batch has its own bins, so that threads share none."""
    bins = jit.bins((BATCHES, LAYERS))
    for batch in prange(BATCHES):
        np.random.seed(batch)
        for _ in range(particles // BATCHES):
            depth, energy, weight = 4 * np.random.random(), 1e6, 1.0
            while depth < LAYERS:
                jit.push_at(bins[batch], int(depth), energy, weight)
                depth += 4 * np.random.random()
                energy -= np.random.random()
                weight *= 0.95
    total = jit.bins(LAYERS)
    for part in bins:
        total = jit.merge(total, part)
    return total


if __name__ == "__main__":
    bins = tally(80_000)
    print(f"last layer: energy {jit.mean(bins)[-1]:.0f}, deviation {jit.std(bins)[-1]:.1f}")
