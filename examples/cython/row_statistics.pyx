# cython: language_level=3, boundscheck=False, wraparound=False
"""Build with `cythonize -i row_statistics.pyx`, wherever pkafast is installed."""

from pkafast cimport cython_api as pk


def fold_rows(moments, const double[:, ::1] table):
    """Return `moments` with every row of the table taken in, without holding the GIL."""
    cdef pk.State state = pk.from_moments(moments)
    cdef Py_ssize_t row
    with nogil:
        for row in range(table.shape[0]):
            state = pk.update(state, &table[row, 0], table.shape[1])
    return pk.to_moments(state)


def mean_and_variance(const double[::1] values, double extra, double ddof):
    """Return the statistics of the values and one more."""
    cdef pk.State state
    cdef double mean, variance
    with nogil:
        state = pk.merge(pk.summarize(&values[0], values.shape[0]), pk.push(pk.empty(), extra))
        mean, variance = pk.mean(state), pk.var(state, ddof)
    return state.count, mean, variance
