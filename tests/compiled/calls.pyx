# cython: language_level=3, boundscheck=False, wraparound=False
# distutils: extra_compile_args = -O0 -fopenmp
# distutils: extra_link_args = -fopenmp
"""Calls each function of the Cython API that the example does not."""

import numpy as np
from cython.parallel cimport prange
from pkafast cimport cython_api as pk


def weighted(moments, const double[:] x, const float[:] narrow, const double[:] w, double factor):
    cdef pk.State state = pk.from_moments(moments)
    cdef Py_ssize_t n = x.shape[0], step = x.strides[0] // 8, narrow_step = narrow.strides[0] // 4
    try:
        with nogil:
            pk.update_strided(&state, &x[0], n, step)
            pk.update_strided_float32(&state, &narrow[0], n, narrow_step)
            pk.update_weighted(&state, &x[0], &w[0], n, step, w.strides[0] // 8)
            pk.update_weighted_float32(&state, &narrow[0], &w[0], n, narrow_step, w.strides[0] // 8)
            pk.push_weighted(&state, x[0], w[0])
            pk.decay(&state, factor)
    except ValueError as error:
        return pk.to_moments(state), str(error)
    return pk.to_moments(state), pk.std(state, 1)


def rows(covariance, const double[:, ::1] x, const float[:, ::1] narrow, const double[::1] w):
    cdef Py_ssize_t n = x.shape[0], p = x.shape[1]
    cdef double[::1] memory = np.zeros(pk.covariance_size(len(covariance.mean())))
    cdef pk.Covariance c = pk.Covariance(&memory[0], memory.shape[0])
    cdef double[::1] means = np.empty(p)
    cdef double[:, ::1] matrix = np.empty((p, p))
    pk.from_covariance(c, covariance)
    with nogil:
        pk.covariance_update(c, &x[0, 0], &w[0], n, p, p)
        pk.covariance_update_float32(c, &narrow[0, 0], NULL, n, p, p)
        pk.covariance_push(c, &x[0, 0], p, 1)
        pk.covariance_push_float32(c, &narrow[0, 0], p, 1)
        pk.covariance_merge(c, c)
        pk.covariance_decay(c, 0.5)
        pk.covariance_means(c, &means[0])
        pk.covariance_matrix(c, 1, &matrix[0, 0])
    return pk.to_covariance(c), np.asarray(means), np.asarray(matrix)


def in_prange(const double[:, ::1] table, double weight):
    """Return the variances, and how many of the calls might have started threads."""
    cdef double[::1] found = np.empty(table.shape[0])
    cdef Py_ssize_t i
    cdef int allowed = 0
    for i in prange(table.shape[0], nogil=True, num_threads=2):
        found[i] = variance_with(&table[i, 0], table.shape[1], weight)
        allowed += pk._threads()
    return np.asarray(found), allowed


cdef double variance_with(const double* x, Py_ssize_t n, double weight) except? -1 nogil:
    cdef pk.State state = pk.summarize(x, n)
    pk.push_weighted(&state, x[0], weight)
    return pk.var(state, 0)
