// An argument that is one run of values needs no Reduction. See plan/run.hpp.
#pragma once

#include "input/data.hpp"
#include "plan/run.hpp"
#include "tables/table.hpp"

namespace pkafast {

// An argument, and the ndarray that it is or that a short list of numbers becomes.
class MaybeArray {
 public:
  PKAFAST_INLINE explicit MaybeArray(py::handle given) : object_(given) {
    if (__builtin_expect(PyArray_CheckExact(given.ptr()), 1)) {
      array_ = reinterpret_cast<PyArrayObject*>(given.ptr());
    } else if (is_short_list(given)) {
      made_ = plain_array(given).release().ptr();
      array_ = reinterpret_cast<PyArrayObject*>(made_);
      if (made_) object_ = made_;
    }
  }
  PKAFAST_INLINE ~MaybeArray() { Py_XDECREF(made_); }
  MaybeArray(const MaybeArray&) = delete;

  // Null for anything else, a subclass too.
  PKAFAST_INLINE PyArrayObject* array() const { return array_; }
  // The array if there is one, so that no list is read twice.
  PKAFAST_INLINE py::handle object() const { return object_; }

 private:
  py::handle object_;
  PyArrayObject* array_ = nullptr;
  PyObject* made_ = nullptr;
};

// Returns false unless it is an array of real numbers that doubles do justice to, which has one
// axis or is contiguous.
PKAFAST_INLINE bool find_run(PyArrayObject* array, NanPolicy policy, Run& run) {
  if (!array || PyArray_TYPE(array) == NPY_LONGDOUBLE || !describe(array, run.values)) return false;
  run.omit_nan = omits_nan(policy, array);
  if (__builtin_expect(PyArray_NDIM(array) == 1, 1)) {
    run.lay_along(PyArray_DIM(array, 0), PyArray_STRIDE(array, 0));
  } else if (PyArray_NDIM(array) > 1 && PyArray_ISONESEGMENT(array)) {
    run.lay_along(PyArray_SIZE(array), PyArray_ITEMSIZE(array));
  } else {
    return false;
  }
  return run.length > 0;
}

// The same for the kernels that read columns. Fills a new group with a vector, in its own order.
inline bool find_column(const Data& vector, NanPolicy policy, ColumnGroup& column) {
  if (vector.is_container() || vector.rank() != 1 || vector.length(0) == 0) return false;
  PyArrayObject* const array = vector.array();
  if (PyArray_TYPE(array) == NPY_LONGDOUBLE || !are_runs_used()) return false;
  column.rows = {PyArray_DIM(array, 0), {PyArray_STRIDE(array, 0)}, true};
  column.columns = {1, {}, true};
  column.omit_nan = omits_nan(policy, array);
  return describe(array, column.inputs[kValues]);
}

// For an array that has axes.
PKAFAST_INLINE bool reduces_all(py::handle axis, PyArrayObject* array) {
  if (__builtin_expect(axis.is_none(), 1)) return true;
  const int rank = PyArray_NDIM(array);
  return (rank == 1 && axis.is(small_integers[0])) ||
         reduced_axes(axis, rank, Py_None).count == rank;
}

}  // namespace pkafast
