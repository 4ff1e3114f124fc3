// The arguments that shortcuts understand. Each reader returns false for any other, and so leaves
// the rules and the errors to pkafast._input.
#pragma once

#include <algorithm>

#include "arrays.hpp"
#include "lists.hpp"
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

// The same for True, False, 1 or 0.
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

// pkafast._input.sources.plain_piece
inline PyObject* plain_reader;

// A plain ndarray, a short list, or a column or frame that is one piece.
class PlainInput {
 public:
  explicit PlainInput(PyObject* object) {
    if (!object || PyArray_CheckExact(object)) {
      array_ = py::reinterpret_borrow<py::object>(object);
    } else if (PyList_CheckExact(object) || PyTuple_CheckExact(object)) {
      array_ = array_from_list(object, kLongestList);
    } else if (py::object piece = py::handle(plain_reader)(py::handle(object)); !piece.is_none()) {
      array_ = piece.cast<py::tuple>()[0];
      piece_ = std::move(piece);
    }
  }

  explicit operator bool() const { return array_.ptr(); }
  PyArrayObject* array() const { return reinterpret_cast<PyArrayObject*>(array_.ptr()); }
  bool is_piece() const { return piece_.ptr(); }
  // Its columns may have names, which accumulators must check.
  bool is_frame() const { return is_piece() && PyArray_NDIM(array()) > 1; }

  // Like set_values, with what is missing.
  bool set(Request& request, AxisSet reduced) const {
    if (!array_) return false;
    const bool real = set_values(request, array(), reduced);
    if (piece_) set_companions(request, piece_);
    return real;
  }

 private:
  static constexpr Index kLongestList = 1 << 17;
  py::object array_, piece_;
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
