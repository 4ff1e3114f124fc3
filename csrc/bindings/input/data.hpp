// An argument that holds data. It is plain if the core can read it by itself, as an ndarray, a
// number or a short list. Anything else is a container, which only Python can open.
#pragma once

#include "input/arguments.hpp"
#include "windows/ticks.hpp"

namespace pkafast {

// Gives the array that an argument plainly is, or null.
using PlainReader = py::object (*)(py::handle);

// Python converts a longer list a part at a time.
constexpr Index kLongestList = 1 << 17;

inline bool is_short_list(py::handle given) {
  return (PyList_CheckExact(given.ptr()) || PyTuple_CheckExact(given.ptr())) &&
         PySequence_Fast_GET_SIZE(given.ptr()) <= kLongestList;
}

// An ndarray of any dtype, a number, or a short list of numbers. Null for anything else.
py::object plain_array(py::handle given);
py::object plain_reals(py::handle given);

// A PlainReader as an entry, for the openers. It gives None in place of null.
template <PlainReader Read>
py::object plain_or_none(py::handle given) {
  return held(or_none(Read(given)));
}

// A Python or NumPy number that two doubles hold exactly, read without making an array of it.
PKAFAST_INLINE bool read_number(PyObject* object, Twofold<>& value) {
  // Asking for a subclass takes a call, so the two usual types come first.
  const bool is_integer = PyLong_Check(object);
  if (!is_integer && PyFloat_Check(object)) {
    value = {PyFloat_AS_DOUBLE(object), 0};
    return true;
  }
  if (!is_integer && PyArray_IsScalar(object, Float)) {
    value = {PyArrayScalar_VAL(object, Float), 0};
    return true;
  }
  if (!is_integer && !PyArray_IsScalar(object, Int64)) return false;
  int overflow;
  value = two_doubles(PyLong_AsLongLongAndOverflow(object, &overflow));
  return !overflow;
}

class Data {
 public:
  Data() = default;

  // No data, unless the argument is plain.
  static PKAFAST_INLINE Data plain(py::handle given, PlainReader read = plain_reals) {
    Data data;
    data.held_ = read(given);
    return data;
  }
  // Takes what an opener says of an argument: an array if it is plain, its Facts, or None.
  static Data described(py::handle description);
  // Takes the first two or three Facts, for the rules that need no more. It may be None too.
  static Data outlined(py::handle outline);

  explicit operator bool() const { return held_.ptr(); }
  bool is_container() const { return is_container_; }
  bool is_stream() const { return is_container_ && fact(kIsStream) == Py_True; }
  // The array, the Batch, an iterator of a stream's parts, or None.
  py::handle object() const { return is_container_ ? fact(kSource) : or_none(held_); }
  // All of a container, if Python could read that at once and at little cost. Otherwise null.
  py::handle piece() const {
    return is_container_ && fact(kPiece) != Py_None ? fact(kPiece) : nullptr;
  }
  // All of it as one ndarray, if it is plain or has a `piece`. Otherwise null.
  py::handle whole_array() const {
    if (!is_container_) return held_;
    return piece() ? PyTuple_GetItem(piece().ptr(), 0) : nullptr;
  }
  bool is_sparse() const { return is_container_ && fact(kIsSparse) == Py_True; }
  PyArrayObject* array() const { return reinterpret_cast<PyArrayObject*>(held_.ptr()); }

  // A stream has the shape of its first part.
  int rank() const {
    return is_container_ ? PyTuple_GET_SIZE(fact(kShape)) : PyArray_NDIM(array());
  }
  Index length(int axis) const {
    return is_container_ ? PyLong_AsSsize_t(PyTuple_GET_ITEM(fact(kShape), axis))
                         : PyArray_DIM(array(), axis);
  }
  Shape shape() const;
  bool is_empty() const;
  py::object dtype() const { return held(reinterpret_cast<PyObject*>(descr())); }
  PyArray_Descr* descr() const {
    return is_container_ ? as_descr(fact(kDtype)) : PyArray_DESCR(array());
  }
  py::handle dims() const { return is_container_ ? fact(kDims) : Py_None; }
  Axes axes(py::handle axis) const { return reduced_axes(axis, rank(), dims()); }

  // A view with two axes. A number or a vector becomes a column. An opener does that to containers.
  Data as_table(bool transposed = false) const;

 private:
  // The Facts of pkafast._openers.facts.
  enum Fact { kShape, kDims, kDtype, kSource, kPiece, kIsStream, kIsSparse, kFacts };
  PyObject* fact(Fact which) const { return PyTuple_GET_ITEM(held_.ptr(), which); }

  // The array, or the facts of a container.
  py::object held_;
  bool is_container_ = false;
};

}  // namespace pkafast
