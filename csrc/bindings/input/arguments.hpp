// The rules for arguments other than data. Python's cold paths call the same readers.
#pragma once

#include "calls/python.hpp"
#include "input/arrays.hpp"

namespace pkafast {

double read_finite_number(const char* name, py::handle value);

inline double finite_number(const char* name, py::handle value) {
  static PyObject* const zero = PyLong_FromLong(0);
  if (value.ptr() == zero) return 0;
  const bool is_plain =
      PyFloat_CheckExact(value.ptr()) && is_finite(PyFloat_AS_DOUBLE(value.ptr()));
  return is_plain ? PyFloat_AS_DOUBLE(value.ptr()) : read_finite_number(name, value);
}

Index whole_number(const char* name, py::handle value, Index lowest, Index highest = INT64_MAX);
// Returns the place of the value among the choices.
int one_of(const char* name, py::handle value, const std::vector<const char*>& choices);
double decay_factor(py::handle factor);
// A number of observations that a state can hold.
Index checked_count(py::handle count);
[[noreturn]] void refuse_count();

enum class NanPolicy { propagate, omit, raise, pairwise };
NanPolicy nan_policy_of(py::handle name, bool may_be_pairwise = false);

// Throws if the kernels found what the caller must not pass.
inline Findings accepted(Findings findings, NanPolicy policy) {
  if (findings & kBadWeight)
    bad_value("weights must be finite and not negative, and so must their sum");
  if (findings & kSawNan && policy == NanPolicy::raise)
    bad_value("the input contains NaN, and nan_policy is 'raise'");
  return findings;
}

// Some axes of an array, in the order given.
struct Axes {
  int count = 0;
  AxisSet bits = 0;
  std::int8_t order[kMaxAxes];

  // Only the places in use are ever written or copied.
  Axes() {}
  Axes(const Axes& other) { *this = other; }
  Axes& operator=(const Axes& other) {
    count = other.count, bits = other.bits;
    for (int i = 0; i < count; ++i) order[i] = other.order[i];
    return *this;
  }

  // From `first` to before `last`.
  static Axes range(int first, int last) {
    Axes axes;
    for (int axis = first; axis < last; ++axis) axes.add(axis);
    return axes;
  }
  void add(int axis) { order[count++] = axis, bits |= AxisSet{1} << axis; }
  bool has(int axis) const { return bits >> axis & 1; }
  bool starts_with_rows() const { return count > 0 && order[0] == 0; }
  py::object tuple() const { return as_tuple(Shape(order, order + count)); }
};

// `dims` names all the axes, or is None.
Axes reduced_axes(py::handle axis, int rank, py::handle dims);

}  // namespace pkafast
