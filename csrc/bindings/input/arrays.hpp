// NumPy arrays as the kernels see them.
#pragma once

#include <algorithm>

#include "calls/python.hpp"
#include "rules/shapes.hpp"
#include "states/shape.hpp"
#include "tables/table.hpp"

namespace pkafast {

static_assert(std::is_same_v<Shape::Length, npy_intp> && kMaxAxes == NPY_MAXDIMS);

__attribute__((noinline)) inline void require_array(py::handle object) {
  if (!PyArray_Check(object.ptr())) bad_type("expected a NumPy array");
}

PKAFAST_INLINE PyArrayObject* as_array(py::handle object) {
  if (__builtin_expect(!PyArray_CheckExact(object.ptr()), 0)) require_array(object);
  return reinterpret_cast<PyArrayObject*>(object.ptr());
}

inline py::object new_array(int rank, const npy_intp* shape, int type) {
  return checked(PyArray_SimpleNew(rank, shape, type));
}

inline py::object new_array(int rank, const npy_intp* shape, py::object dtype) {
  return checked(PyArray_SimpleNewFromDescr(
      rank, shape, reinterpret_cast<PyArray_Descr*>(dtype.release().ptr())));
}

// In the same order in memory.
inline py::object new_array_like(py::handle other, py::object dtype) {
  auto* descr = reinterpret_cast<PyArray_Descr*>(dtype.release().ptr());
  return checked(PyArray_NewLikeArray(as_array(other), NPY_KEEPORDER, descr, 0));
}

// NumPy's own way to allocate a scalar would clear it first.
template <class Scalar, class Value>
PKAFAST_INLINE py::object new_scalar(PyTypeObject& type, Value value) {
  py::object scalar = checked(PyObject_New(Scalar, &type));
  reinterpret_cast<Scalar*>(scalar.ptr())->obval = value;
  return scalar;
}

PKAFAST_INLINE py::object float64_scalar(double value) {
  return new_scalar<PyDoubleScalarObject>(PyDoubleArrType_Type, value);
}

PKAFAST_INLINE py::object float32_scalar(float value) {
  return new_scalar<PyFloatScalarObject>(PyFloatArrType_Type, value);
}

inline py::object as_array_of(const std::vector<int>& numbers, const Shape& shape) {
  py::object array = new_array(shape.size(), shape.data(), NPY_INT);
  std::copy(numbers.begin(), numbers.end(), static_cast<int*>(PyArray_DATA(as_array(array))));
  return array;
}

inline Shape shape_of(PyArrayObject* array) {
  return Shape(PyArray_DIMS(array), PyArray_DIMS(array) + PyArray_NDIM(array));
}

inline py::object as_tuple(const Shape& shape) {
  return checked(PyArray_IntTupleFromIntp(shape.size(), shape.data()));
}

inline py::object with_shape(py::handle array, const Shape& shape) {
  PyArray_Dims lengths{const_cast<npy_intp*>(shape.data()), static_cast<int>(shape.size())};
  return checked(PyArray_Newshape(as_array(array), &lengths, NPY_CORDER));
}

inline py::object dtype_of(int type) { return checked(PyArray_DescrFromType(type)); }
inline PyArray_Descr* as_descr(py::handle dtype) {
  return reinterpret_cast<PyArray_Descr*>(dtype.ptr());
}

inline py::object as_dtype(py::handle wanted) {
  PyArray_Descr* found = nullptr;
  PyArray_DescrConverter(wanted.ptr(), &found);
  return checked(found);
}

// A C-contiguous, aligned float64 array.
struct Doubles {
  explicit Doubles(py::handle array);
  double* data;
  Index size;
};

inline void require_size(Index size, Index expected) {
  if (size != expected) throw py::value_error("an array has the wrong size");
}

// For input that another thread, or code of the user's, has changed during a call.
[[noreturn]] inline void refuse_changed_input() {
  bad_value("the input changed while it was being read: pass a copy of it");
}

// The record dtype of Type::twofold. It is made at import, by register_lists.
py::handle twofold_dtype();

// These return false for a dtype that the kernels cannot read.
bool kernel_type(int numpy_type, Index size, Type& type);
bool kernel_type_of(PyArrayObject* array, Type& type);

PKAFAST_INLINE bool describe(PyArrayObject* array, Operand& operand) {
  if (__builtin_expect(PyArray_TYPE(array) == NPY_DOUBLE, 1)) {
    operand.type = Type::float64;
  } else if (!kernel_type_of(array, operand.type)) {
    return false;
  }
  operand.data = PyArray_BYTES(array);
  operand.byte_swapped = PyArray_ISBYTESWAPPED(array);
  return true;
}

// Points a request at its values. Returns what describe does.
bool set_values(Request& request, PyArrayObject* values, AxisSet reduced);

// Adds the weights and the masks of a Piece of pkafast._input.
void set_companions(Request& request, py::handle piece);

// A request with one or two axes, the first of which is the rows.
ColumnGroup column_group(const Request& request);

}  // namespace pkafast
