// The arguments that shortcuts understand. Each reader returns false for any other, and so leaves
// the rules and the errors to pkafast._input.
#pragma once

#include <algorithm>

#include "input/arrays.hpp"
#include "input/lists.hpp"
#include "pkafast/twofold.hpp"

namespace pkafast {

// An absent argument leaves `value` at its default.
inline bool read_finite(PyObject* object, double& value) {
  if (!object) return true;
  if (PyFloat_Check(object)) return is_finite(value = PyFloat_AS_DOUBLE(object));
  if (!PyLong_CheckExact(object) && !PyArray_IsScalar(object, Int64)) return false;
  int overflow;
  value = static_cast<double>(PyLong_AsLongLongAndOverflow(object, &overflow));
  return !overflow;
}

// Integers keep the digits that a double drops.
inline bool read_value(PyObject* object, Twofold<>& value) {
  if (PyFloat_Check(object)) {
    value = {PyFloat_AS_DOUBLE(object), 0};
  } else if (PyArray_IsScalar(object, Float)) {
    value = {PyArrayScalar_VAL(object, Float), 0};
  } else if (PyLong_Check(object) || PyArray_IsScalar(object, Int64)) {
    int overflow;
    const long long whole = PyLong_AsLongLongAndOverflow(object, &overflow);
    if (overflow) return false;
    const long long low_bits = whole % 2048;
    value = exact_sum(static_cast<double>(whole - low_bits), static_cast<double>(low_bits));
  } else {
    return false;
  }
  return true;
}

// Like read_finite, for True, False, 1 or 0.
inline bool read_flag(PyObject* object, bool& flag) {
  if (!object) return true;
  if (!PyBool_Check(object) && !PyLong_CheckExact(object)) return false;
  flag = PyObject_IsTrue(object);
  return true;
}

inline bool add_axis(PyObject* object, int rank, AxisSet& axes) {
  double axis = 0;
  if (PyFloat_Check(object) || !read_finite(object, axis)) return false;
  if (axis < -rank || axis >= rank) return false;
  const AxisSet bit = AxisSet{1} << static_cast<int>(axis < 0 ? axis + rank : axis);
  return (axes ^= bit) & bit;
}

inline bool read_axes(PyObject* object, int rank, AxisSet& axes) {
  axes = !object || object == Py_None ? kAllAxes : 0;
  if (axes) return true;
  if (!PyTuple_CheckExact(object)) return add_axis(object, rank, axes);
  for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(object); ++i) {
    if (!add_axis(PyTuple_GET_ITEM(object, i), rank, axes)) return false;
  }
  return true;
}

// Whether an accumulator may take in a batch with these findings.
inline bool is_acceptable(Findings findings, bool refuse_nan) {
  return !(findings & (kBadWeight | (refuse_nan ? +kSawNan : 0)));
}

// pkafast._shortcuts.read_plainly, and pkafast._input.alignment.are_alike.
inline PyObject *plain_reader, *label_comparer;
inline PyTypeObject* piece_type;

// Opening a wide frame takes as long as summarising it, so that is not done twice.
struct Opened {
  PyObject* given = nullptr;
  py::object batch;
};

// A plain ndarray, a short list, or whatever the table of readers gives as one piece.
class PlainInput {
 public:
  // `opened` gets what the Python function should be handed in place of the object.
  explicit PlainInput(PyObject* object, Opened* opened = nullptr) {
    if (!object || PyArray_CheckExact(object)) {
      array_ = py::reinterpret_borrow<py::object>(object);
    } else if (PyList_CheckExact(object) || PyTuple_CheckExact(object)) {
      array_ = array_from_list(object, kLongestList);
    } else {
      const py::tuple found = py::handle(plain_reader)(py::handle(object));
      if (opened && !opened->given) *opened = {object, found[2]};
      if (found[0].is_none()) return;
      piece_ = found[0], array_ = piece_.cast<py::tuple>()[0];
      has_heading_ = found[1].cast<bool>();
      if (!PyArray_Check(object)) batch_ = found[2];
    }
  }

  // A plain ndarray or a short list, or a Piece whose heading the caller has checked.
  static PlainInput without_reader(PyObject* object) {
    const bool is_plain =
        PyArray_CheckExact(object) || PyList_CheckExact(object) || PyTuple_CheckExact(object);
    PlainInput input(is_plain ? object : nullptr);
    if (Py_TYPE(object) == piece_type) {
      input.piece_ = py::reinterpret_borrow<py::object>(object);
      input.array_ = input.piece_.cast<py::tuple>()[0];
    }
    return input;
  }

  explicit operator bool() const { return array_.ptr(); }
  PyArrayObject* array() const { return reinterpret_cast<PyArrayObject*>(array_.ptr()); }
  bool is_piece() const { return piece_.ptr(); }
  // Whether it has column names or a unit, which accumulators must check.
  bool has_heading() const { return has_heading_; }
  bool is_labelled_like(const PlainInput& other) const {
    return !batch_ || !other.batch_ ||
           py::handle(label_comparer)(batch_, other.batch_).cast<bool>();
  }

  // Like set_values, with what is missing.
  bool set(Request& request, AxisSet reduced) const {
    if (!array_) return false;
    const bool real = set_values(request, array(), reduced);
    if (piece_) set_companions(request, piece_);
    return real;
  }

 private:
  static constexpr Index kLongestList = 1 << 17;
  py::object array_, piece_, batch_;
  bool has_heading_ = false;
};

// Weights or a mask that is absent, or a plain array that lines up with the values: weights may lie
// along the one reduced axis, and a mask along the last axes.
inline bool set_plain(Request& request, Role role, PyObject* object) {
  if (!object || (role == kWeights && object == Py_None)) return true;
  if (!PyArray_CheckExact(object)) return false;
  PyArrayObject* array = as_array(object);
  const int spare = request.rank - PyArray_NDIM(array);
  if (spare <= 0 || role != kWeights)
    return spare >= 0 && set_companion(request, role, array, spare);
  const auto is_reduced = [](const Axis& axis) { return axis.reduced; };
  const Axis *first = request.axes, *last = first + request.rank;
  return PyArray_NDIM(array) == 1 && std::count_if(first, last, is_reduced) == 1 &&
         set_companion(request, role, array, std::find_if(first, last, is_reduced) - first);
}

}  // namespace pkafast
