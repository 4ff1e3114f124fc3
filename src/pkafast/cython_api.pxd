# pkafast's SIMD kernels for Cython. There is nothing to link and no include path to add.
#
#     from pkafast cimport cython_api as pk
#
#     cdef pk.State state = pk.update(pk.empty(), &values[0], values.shape[0])
#     variance = pk.var(state, 0)

from libc.stdint cimport int64_t

# The layout is final.
ctypedef struct State "pkafast_state":
    int64_t count
    double weight
    double weight_low
    double sum_of_weights_squared  # less weight**2, and so negative, if one weight dominates
    double mean
    double mean_low
    double sum_of_deltas_squared
    double sum_of_deltas_squared_low

# Memory that you own: covariance_size(columns) doubles, which are all zero at first.
ctypedef struct Covariance "pkafast_covariance":
    double* memory
    Py_ssize_t size

# Not for direct use. Inside your own prange, the kernels start no threads.
cdef extern from *:
    """
    #ifdef _OPENMP
    #include <omp.h>
    #define PKAFAST_MAY_START_THREADS() (!omp_in_parallel())
    #else
    #define PKAFAST_MAY_START_THREADS() 1
    #endif
    """
    int _threads "PKAFAST_MAY_START_THREADS"() noexcept nogil

cdef State _update_adjacent(State, const double*, Py_ssize_t, int) noexcept nogil
cdef int _update(State*, const double*, const double*, Py_ssize_t, Py_ssize_t, Py_ssize_t,
                 int) except -1 nogil
cdef int _update_float32(State*, const float*, const double*, Py_ssize_t, Py_ssize_t, Py_ssize_t,
                         int) except -1 nogil
cdef int _update_rows(Covariance, const double*, const double*, Py_ssize_t, Py_ssize_t, Py_ssize_t,
                      int) except -1 nogil
cdef int _update_rows_float32(Covariance, const float*, const double*, Py_ssize_t, Py_ssize_t,
                              Py_ssize_t, int) except -1 nogil

# These take a State by value, and cannot fail. NaN propagates.
cdef State empty() noexcept nogil
cdef State push(State state, double x) noexcept nogil
cdef State merge(State a, State b) noexcept nogil

# x points to n adjacent values.
cdef inline State update(State state, const double* x, Py_ssize_t n) noexcept nogil:
    return _update_adjacent(state, x, n, _threads())

cdef inline State summarize(const double* x, Py_ssize_t n) noexcept nogil:
    return _update_adjacent(empty(), x, n, _threads())

# NaN for an empty state, and for a variance whose weight exceeds ddof by no more than rounding.
cdef double mean(State state) noexcept nogil
cdef double var(State state, double ddof) noexcept nogil
cdef double std(State state, double ddof) noexcept nogil

# The rest change a state in place. On bad input they leave it as it was, and take the GIL just to
# raise a ValueError. A stride counts values, and may be negative.
cdef int push_weighted(State* state, double x, double weight) except -1 nogil
cdef int decay(State* state, double factor) except -1 nogil

cdef inline int update_strided(
    State* state, const double* x, Py_ssize_t n, Py_ssize_t stride
) except -1 nogil:
    return _update(state, x, NULL, n, stride, 0, _threads())

cdef inline int update_strided_float32(
    State* state, const float* x, Py_ssize_t n, Py_ssize_t stride
) except -1 nogil:
    return _update_float32(state, x, NULL, n, stride, 0, _threads())

cdef inline int update_weighted(
    State* state, const double* x, const double* weights, Py_ssize_t n, Py_ssize_t stride,
    Py_ssize_t weight_stride
) except -1 nogil:
    return _update(state, x, weights, n, stride, weight_stride, _threads())

cdef inline int update_weighted_float32(
    State* state, const float* x, const double* weights, Py_ssize_t n, Py_ssize_t stride,
    Py_ssize_t weight_stride
) except -1 nogil:
    return _update_float32(state, x, weights, n, stride, weight_stride, _threads())

cdef Py_ssize_t covariance_size(Py_ssize_t columns) except -1 nogil
cdef int covariance_push(Covariance c, const double* row, Py_ssize_t columns,
                         double weight) except -1 nogil
cdef int covariance_push_float32(Covariance c, const float* row, Py_ssize_t columns,
                                 double weight) except -1 nogil

# The rows start `stride` values apart. There is a weight for each, unless `weights` is NULL.
cdef inline int covariance_update(
    Covariance c, const double* x, const double* weights, Py_ssize_t rows, Py_ssize_t columns,
    Py_ssize_t stride
) except -1 nogil:
    return _update_rows(c, x, weights, rows, columns, stride, _threads())

cdef inline int covariance_update_float32(
    Covariance c, const float* x, const double* weights, Py_ssize_t rows, Py_ssize_t columns,
    Py_ssize_t stride
) except -1 nogil:
    return _update_rows_float32(c, x, weights, rows, columns, stride, _threads())

cdef int covariance_merge(Covariance c, Covariance other) except -1 nogil
cdef int covariance_decay(Covariance c, double factor) except -1 nogil
# These write a mean for each column, and a square of columns by columns.
cdef int covariance_means(Covariance c, double* out) except -1 nogil
cdef int covariance_matrix(Covariance c, double ddof, double* out) except -1 nogil

# To and from a pkafast.Moments with axis=None, and a pkafast.Covariance. These need the GIL.
cdef object to_moments(State state)
cdef State from_moments(object moments) except *
cdef object to_covariance(Covariance c)
cdef int from_covariance(Covariance c, object covariance) except -1
