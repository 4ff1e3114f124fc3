#include "input/lists.hpp"

#include <cstring>

#include "input/arrays.hpp"

namespace pkafast {
namespace {

bool is_list(PyObject* object) { return PyList_CheckExact(object) || PyTuple_CheckExact(object); }

// No Python code runs during a walk, so the lists cannot change under it. The leaves are Python
// numbers, or else NumPy scalars or arrays that are all alike.
class Nest {
 public:
  int rank = 0;
  npy_intp shape[kMaxAxes];
  int type = NPY_INT64;

  // Takes the shape from the first entries, and then checks every other.
  bool survey(PyObject* list, Index most) {
    for (first_ = list; is_list(first_); first_ = PySequence_Fast_GET_ITEM(first_, 0)) {
      if (rank == kMaxAxes || PySequence_Fast_GET_SIZE(first_) == 0) return false;
      shape[rank++] = PySequence_Fast_GET_SIZE(first_);
    }
    if ((depth_ = rank) == 0) return false;
    const bool arrays = PyArray_CheckExact(first_);
    const bool scalars = PyArray_IsScalar(first_, Generic) && !PyFloat_Check(first_);
    if (arrays && !take_shape_and_type(as_array(first_))) return false;
    if (scalars) type = as_descr(checked(PyArray_DescrFromScalar(first_)))->type_num;
    double size = 1;
    for (int i = 0; i < rank; ++i) size *= shape[i];
    if (size == 0 || size > most || !PyTypeNum_ISNUMBER(type)) return false;

    leaves_ = arrays ? Leaves::arrays : scalars ? Leaves::scalars : Leaves::numbers;
    if (arrays) return walk(list, [&](PyObject* item) { return is_like_the_first(item); });
    if (scalars)
      return walk(list, [&](PyObject* item) { return Py_TYPE(item) == Py_TYPE(first_); });
    return survey_numbers(list);
  }

  // Copies the list that was surveyed.
  void copy(PyObject* list, PyArrayObject* array) const {
    char* to = PyArray_BYTES(array);
    const auto each = [&](Index bytes, auto write) {
      walk(list, [&](PyObject* item) { return write(item), to += bytes, true; });
    };
    if (leaves_ == Leaves::arrays) {
      const Index bytes = PyArray_NBYTES(as_array(first_));
      each(bytes, [&](PyObject* item) { std::memcpy(to, PyArray_DATA(as_array(item)), bytes); });
    } else if (leaves_ == Leaves::scalars) {
      each(PyArray_ITEMSIZE(array), [&](PyObject* item) { PyArray_ScalarAsCtype(item, to); });
    } else if (type == NPY_DOUBLE) {
      each(8, [&](PyObject* item) {
        *reinterpret_cast<double*>(to) =
            PyFloat_Check(item) ? PyFloat_AS_DOUBLE(item) : PyLong_AsDouble(item);
      });
    } else {
      each(8,
           [&](PyObject* item) { *reinterpret_cast<std::int64_t*>(to) = PyLong_AsLongLong(item); });
    }
  }

 private:
  enum class Leaves { numbers, scalars, arrays };

  bool take_shape_and_type(PyArrayObject* leaf) {
    if (rank + PyArray_NDIM(leaf) > kMaxAxes) return false;
    for (int i = 0; i < PyArray_NDIM(leaf); ++i) shape[rank++] = PyArray_DIM(leaf, i);
    type = PyArray_TYPE(leaf);
    return true;
  }

  bool is_like_the_first(PyObject* item) const {
    if (!PyArray_CheckExact(item)) return false;
    PyArrayObject* leaf = as_array(item);
    return PyArray_TYPE(leaf) == type && PyArray_ISCARRAY_RO(leaf) &&
           PyArray_SAMESHAPE(leaf, as_array(first_));
  }

  // Integers that a double would round must not meet floats.
  bool survey_numbers(PyObject* list) {
    bool has_long_integers = false;
    const bool plain = walk(list, [&](PyObject* item) {
      if (PyFloat_CheckExact(item) || Py_TYPE(item) == &PyDoubleArrType_Type)
        return type = NPY_DOUBLE, true;
      if (!PyLong_CheckExact(item)) return PyBool_Check(item) != 0;
      int overflow = 0;
      const long long whole = PyLong_AsLongLongAndOverflow(item, &overflow);
      has_long_integers |= whole > (1LL << 53) || whole < -(1LL << 53);
      return !overflow;
    });
    return plain && !(type == NPY_DOUBLE && has_long_integers);
  }

  template <class Visit>
  bool walk(PyObject* list, const Visit& visit, int depth = 0) const {
    if (!is_list(list) || PySequence_Fast_GET_SIZE(list) != shape[depth]) return false;
    PyObject** items = PySequence_Fast_ITEMS(list);
    for (npy_intp i = 0; i < shape[depth]; ++i) {
      if (!(depth + 1 == depth_ ? visit(items[i]) : walk(items[i], visit, depth + 1))) return false;
    }
    return true;
  }

  PyObject* first_;
  int depth_;
  Leaves leaves_;
};

}  // namespace

py::object array_from_list(PyObject* list, Index most) {
  Nest nest;
  if (!nest.survey(list, most)) return {};
  py::object array = new_array(nest.rank, nest.shape, nest.type);
  nest.copy(list, as_array(array));
  return array;
}

void register_lists(py::module_& module) {
  module.attr("TWOFOLD") = twofold_dtype();
  module.def("array_from_list", [](py::handle list) -> py::object {
    py::object array = array_from_list(list.ptr(), INT64_MAX / 2);
    return array ? array : py::none();
  });
  module.def("survey_list", [](py::handle list) -> py::object {
    Nest nest;
    if (!nest.survey(list.ptr(), INT64_MAX / 2)) return py::none();
    return py::make_tuple(as_tuple(Shape(nest.shape, nest.shape + nest.rank)), dtype_of(nest.type));
  });
}

}  // namespace pkafast
