#include "input/lists.hpp"

#include <cstring>

#include "input/arrays.hpp"

namespace pkafast {
namespace {

bool is_list(PyObject* object) { return PyList_CheckExact(object) || PyTuple_CheckExact(object); }

// The compiler would take it for rare, and jump out of a loop and back for each float.
PKAFAST_INLINE bool is_float(PyObject* item) {
  return __builtin_expect(PyFloat_CheckExact(item), 1);
}

bool write_whole(PyObject* item, Index& to) {
  if (!PyLong_Check(item)) return false;
  int overflow = 0;
  to = PyLong_AsLongLongAndOverflow(item, &overflow);
  return !overflow;
}

bool write_real(PyObject* item, double& to) {
  if (is_float(item) || (!PyLong_Check(item) && PyFloat_Check(item))) {
    to = PyFloat_AS_DOUBLE(item);
    return true;
  }
  Index whole = 0;
  const bool fits = write_whole(item, whole);
  to = whole;
  return fits;
}

// The leaves are Python numbers, or else NumPy scalars or arrays that are all alike. Other threads
// may change a list between any two looks at it. So each walk checks all that it relies on.
class Nest {
 public:
  int rank = 0;
  npy_intp shape[kMaxAxes];
  int type = NPY_INT64;

  // Takes the shape from the first entries, and then checks every other.
  bool survey(PyObject* list, Index most) {
    auto inner = kept(list);
    while (is_list(inner.ptr())) {
      if (rank == kMaxAxes) return false;
      shape[rank++] = PySequence_Fast_GET_SIZE(inner.ptr());
      inner = item_at(inner, 0);
      if (!inner) return false;
    }
    depth_ = rank;
    if (depth_ == 0) return false;
    first_ = held(inner);
    PyObject* const first = first_.ptr();
    const bool arrays = PyArray_CheckExact(first);
    const bool scalars = PyArray_IsScalar(first, Generic) && !PyFloat_Check(first);
    if (arrays && !take_shape_and_type(as_array(first_))) return false;
    if (scalars) type = as_descr(checked(PyArray_DescrFromScalar(first)))->type_num;
    double size = 1;
    for (int i = 0; i < rank; ++i) size *= shape[i];
    if (size == 0 || size > most || !PyTypeNum_ISNUMBER(type)) return false;

    leaves_ = arrays ? Leaves::arrays : scalars ? Leaves::scalars : Leaves::numbers;
    if (arrays)
      return all_leaves(list, [&](PyObject* item) { return is_like_the_first_array(item); });
    if (scalars)
      return all_leaves(list, [&](PyObject* item) { return is_like_the_first_scalar(item); });
    return survey_numbers(list);
  }

  // Copies the list that was surveyed. Returns false if it has changed too much since.
  bool copy(PyObject* list, PyArrayObject* array) const {
    char* next = PyArray_BYTES(array);
    const auto each = [&](Index bytes, auto write) {
      return walk(list, [&next, bytes, write](const Items& leaves) {
        char* to = next;
#pragma GCC unroll 4
        for (PyObject* const leaf : leaves) {
          if (!write(leaf, to)) return false;
          to += bytes;
        }
        next = to;
        return true;
      });
    };
    if (leaves_ == Leaves::arrays) {
      const Index bytes =
          PyArray_ITEMSIZE(array) * PyArray_MultiplyList(shape + depth_, rank - depth_);
      return each(bytes, [&](PyObject* item, char* to) {
        if (!is_like_the_first_array(item)) return false;
        std::memcpy(to, PyArray_DATA(as_array(item)), bytes);
        return true;
      });
    }
    if (leaves_ == Leaves::scalars) {
      return each(PyArray_ITEMSIZE(array), [&](PyObject* item, char* to) {
        if (!is_like_the_first_scalar(item)) return false;
        PyArray_ScalarAsCtype(item, to);
        return true;
      });
    }
    if (type == NPY_DOUBLE)
      return each(8, [](PyObject* item, char* to) {
        return write_real(item, *reinterpret_cast<double*>(to));
      });
    return each(8, [](PyObject* item, char* to) {
      return write_whole(item, *reinterpret_cast<Index*>(to));
    });
  }

 private:
  enum class Leaves { numbers, scalars, arrays };

  bool take_shape_and_type(PyArrayObject* leaf) {
    if (rank + PyArray_NDIM(leaf) > kMaxAxes) return false;
    for (int i = 0; i < PyArray_NDIM(leaf); ++i) shape[rank++] = PyArray_DIM(leaf, i);
    type = PyArray_TYPE(leaf);
    return true;
  }

  bool is_like_the_first_array(PyObject* item) const {
    if (!PyArray_CheckExact(item)) return false;
    PyArrayObject* leaf = as_array(item);
    return PyArray_TYPE(leaf) == type && PyArray_ISCARRAY_RO(leaf) &&
           std::equal(shape + depth_, shape + rank, PyArray_DIMS(leaf),
                      PyArray_DIMS(leaf) + PyArray_NDIM(leaf));
  }

  bool is_like_the_first_scalar(PyObject* item) const {
    return Py_TYPE(item) == Py_TYPE(first_.ptr());
  }

  // Integers that a double would round must not meet floats.
  bool survey_numbers(PyObject* list) {
    bool has_long_integers = false;
    const bool plain = all_leaves(list, [&](PyObject* item) {
      if (is_float(item) || Py_TYPE(item) == &PyDoubleArrType_Type) {
        type = NPY_DOUBLE;
        return true;
      }
      if (!PyLong_CheckExact(item)) return PyBool_Check(item) != 0;
      int overflow = 0;
      const long long whole = PyLong_AsLongLongAndOverflow(item, &overflow);
      has_long_integers |= whole > (1LL << 53) || whole < -(1LL << 53);
      return !overflow;
    });
    return plain && !(type == NPY_DOUBLE && has_long_integers);
  }

  // Visits the leaves of each innermost list. Inlined, its loops would run short of registers.
  template <class Visit>
  __attribute__((noinline)) bool walk(PyObject* list, const Visit& visit, int depth = 0) const {
    if (depth + 1 == depth_) return visit_leaves(list, visit);
    if (!is_list(list)) return false;
    // Locking an inner list could unlock this one, so its items are taken one at a time.
    for (Index i = 0; i < shape[depth]; ++i) {
      const auto inner = item_at(list, i);
      if (!inner) return false;
      const bool fits = depth + 2 == depth_ ? visit_leaves(inner.ptr(), visit)
                                            : walk(inner.ptr(), visit, depth + 1);
      if (!fits) return false;
    }
    return PySequence_Fast_GET_SIZE(list) == shape[depth];
  }

  template <class Visit>
  PKAFAST_INLINE bool visit_leaves(PyObject* list, const Visit& visit) const {
    if (!is_list(list)) return false;
    const Items leaves(list);
    return leaves.size() == shape[depth_ - 1] && visit(leaves);
  }

  template <class Test>
  bool all_leaves(PyObject* list, Test test) const {
    return walk(list, [test](const Items& leaves) {
#pragma GCC unroll 4
      for (PyObject* const leaf : leaves) {
        if (!test(leaf)) return false;
      }
      return true;
    });
  }

  py::object first_;
  int depth_;
  Leaves leaves_;
};

}  // namespace

py::object array_from_list(PyObject* list, Index most) {
  Nest nest;
  if (!nest.survey(list, most)) return {};
  py::object array = new_array(nest.rank, nest.shape, nest.type);
  if (!nest.copy(list, as_array(array))) refuse_changed_input();
  return array;
}

void register_lists(py::module_& module) {
  module.attr("TWOFOLD") = twofold_dtype();
  module.def("refuse_changed_input", refuse_changed_input);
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
