"""Summarise the rows of a table in parallel, inside compiled code."""

import numpy as np
from numba import njit, prange

from pkafast import jit


@njit(parallel=True)
def summarize_rows(table):
    states = [jit.empty()] * len(table)
    for row in prange(len(table)):
        states[row] = jit.summarize(table[row])
    total = jit.empty()
    for state in states:
        total = jit.merge(total, state)
    return total


table = 3e9 + np.tile([0.0, 1, 3, 4], (100, 250))
print(jit.to_moments(summarize_rows(table)))
