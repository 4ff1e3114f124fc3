"""Bootstraps the t statistic. It was written for NumPy, and only `np.` has become `pk.`."""

import numpy as np
from numba import njit

import pkafast as pk


@njit
def t_statistics(sample, repeats):
    """Return the statistic for stretches of the sample, as a moving block bootstrap draws them."""
    np.random.seed(0)
    length = len(sample) // 4
    centre = pk.mean(sample)
    found = np.empty(repeats)
    for i in range(repeats):
        start = np.random.randint(len(sample) - length)
        block = sample[start : start + length]
        found[i] = (pk.mean(block) - centre) / pk.std(block) * np.sqrt(length)
    return found


if __name__ == "__main__":
    sample = np.random.default_rng(0).normal(100, 5, 1000)
    low, high = np.quantile(t_statistics(sample, 10_000), [0.025, 0.975])
    print(f"95% of the t statistics lie from {low:.2f} to {high:.2f}")
