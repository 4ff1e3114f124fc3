// The rules for arguments other than data. Python's cold paths call the same reader.
#pragma once

#include <string_view>

#include "calls/python.hpp"
#include "input/arrays.hpp"

namespace pkafast {

// Python has one object for each of 0 and 1, which are the usual `ddof` and `axis`.
inline py::handle small_integers[2];

double read_finite_number(const char* name, py::handle value);

PKAFAST_INLINE double finite_number(const char* name, py::handle value) {
  if (value.is(small_integers[0])) return 0;
  if (value.is(small_integers[1])) return 1;
  const bool is_plain =
      PyFloat_CheckExact(value.ptr()) && is_finite(PyFloat_AS_DOUBLE(value.ptr()));
  return is_plain ? PyFloat_AS_DOUBLE(value.ptr()) : read_finite_number(name, value);
}

Index whole_number(const char* name, py::handle value, Index lowest, Index highest = INT64_MAX);

[[noreturn]] void refuse_choice(const char* name, py::handle value, const char* const* choices,
                                int count);

// Returns the place of the value among the choices.
PKAFAST_INLINE int one_of(const char* name, py::handle value, const char* const* choices,
                          int count) {
  PyObject* const text = value.ptr();
  if (PyUnicode_Check(text) && PyUnicode_IS_ASCII(text)) {
    const std::string_view given(static_cast<const char*>(PyUnicode_DATA(text)),
                                 PyUnicode_GET_LENGTH(text));
    for (int i = 0; i < count; ++i) {
      if (given == choices[i]) return i;
    }
  }
  refuse_choice(name, value, choices, count);
}

double decay_factor(py::handle factor);
// A number of observations that a state can hold.
Index checked_count(py::handle count);

PKAFAST_INLINE NanPolicy nan_policy_of(py::handle name, bool may_be_pairwise = false) {
  static constexpr const char* kNames[] = {"propagate", "omit", "raise", "pairwise"};
  return NanPolicy(one_of("nan_policy", name, kNames, may_be_pairwise ? 4 : 3));
}

// Integers have no NaN to look for. `array` may be null, if there is none yet.
PKAFAST_INLINE bool omits_nan(NanPolicy policy, PyArrayObject* array) {
  return policy == NanPolicy::omit && !(array && PyArray_ISINTEGER(array));
}

inline py::object as_tuple(const Axes& axes) { return as_tuple(axes.listed()); }

inline void require_few_axes(Index rank) {
  if (rank > kMaxAxes) bad_value("values may have at most {} axes", kMaxAxes);
}

// `dims` names all the axes, or is None.
Axes reduced_axes(py::handle axis, int rank, py::handle dims);

}  // namespace pkafast
