# pkafast's SIMD kernels for Cython. There is nothing to link and no include path to add.
#
#     from pkafast cimport cython_api as pk
#
#     cdef pk.State state = pk.update(pk.empty(), &values[0], values.shape[0])
#     variance = pk.var(state, 0)

from libc.stdint cimport int64_t

# A value: no function changes the state that it is given. The layout is final.
ctypedef struct State "pkafast_state":
    int64_t count
    double weight
    double weight_low
    double sum_of_weights_squared  # less weight**2, and so negative, if one weight dominates
    double mean
    double mean_low
    double sum_of_deltas_squared
    double sum_of_deltas_squared_low

cdef State empty() noexcept nogil
# x points to n adjacent values. NaN propagates.
cdef State summarize(const double* x, Py_ssize_t n) noexcept nogil
cdef State update(State state, const double* x, Py_ssize_t n) noexcept nogil
cdef State push(State state, double x) noexcept nogil
cdef State merge(State a, State b) noexcept nogil
# NaN for an empty state, and for a variance whose weight exceeds ddof by no more than rounding.
cdef double mean(State state) noexcept nogil
cdef double var(State state, double ddof) noexcept nogil

# To and from a pkafast.Moments with axis=None. These two need the GIL.
cdef object to_moments(State state)
cdef State from_moments(object moments) except *
