#include "lists.hpp"

#include "arrays.hpp"

namespace pkafast {
namespace {

bool is_list(PyObject* object) { return PyList_CheckExact(object) || PyTuple_CheckExact(object); }

// No Python code runs during a walk, so the lists cannot change under it.
class Nest {
 public:
  int rank = 0;
  npy_intp shape[kMaxAxes];
  bool has_floats = false;
  bool has_long_integers = false;

  // Takes the shape from the first entries, and then checks every other.
  bool survey(PyObject* list, Index most) {
    double size = 1;
    for (PyObject* level = list; is_list(level); level = PySequence_Fast_GET_ITEM(level, 0)) {
      if (rank == kMaxAxes || PySequence_Fast_GET_SIZE(level) == 0) return false;
      size *= shape[rank++] = PySequence_Fast_GET_SIZE(level);
    }
    return rank > 0 && size <= most &&
           walk(list,
                [&](PyObject* item) {
                  if (PyFloat_CheckExact(item)) return has_floats = true;
                  int overflow = 0;
                  if (!PyLong_CheckExact(item)) return false;
                  const long long whole = PyLong_AsLongLongAndOverflow(item, &overflow);
                  has_long_integers |= whole > (1LL << 53) || whole < -(1LL << 53);
                  return !overflow;
                }) &&
           !(has_floats && has_long_integers);
  }

  template <class Visit>
  bool walk(PyObject* list, const Visit& visit, int depth = 0) const {
    if (!is_list(list) || PySequence_Fast_GET_SIZE(list) != shape[depth]) return false;
    PyObject** items = PySequence_Fast_ITEMS(list);
    for (npy_intp i = 0; i < shape[depth]; ++i) {
      if (!(depth + 1 == rank ? visit(items[i]) : walk(items[i], visit, depth + 1))) return false;
    }
    return true;
  }
};

}  // namespace

py::object array_from_list(PyObject* list, Index most) {
  Nest nest;
  if (!nest.survey(list, most)) return {};
  py::object array = new_array(nest.rank, nest.shape, nest.has_floats ? NPY_DOUBLE : NPY_INT64);
  auto* floats = static_cast<double*>(PyArray_DATA(as_array(array)));
  auto* integers = static_cast<std::int64_t*>(PyArray_DATA(as_array(array)));
  nest.walk(list, [&](PyObject* item) {
    if (!nest.has_floats) {
      *integers++ = PyLong_AsLongLong(item);
    } else {
      *floats++ = PyFloat_CheckExact(item) ? PyFloat_AS_DOUBLE(item) : PyLong_AsDouble(item);
    }
    return true;
  });
  return array;
}

void register_lists(py::module_& module) {
  module.def("array_from_list", [](py::handle list) -> py::object {
    py::object array = array_from_list(list.ptr(), INT64_MAX / 2);
    return array ? array : py::none();
  });
  module.def("survey_list", [](py::handle list) -> py::object {
    Nest nest;
    if (!nest.survey(list.ptr(), INT64_MAX / 2)) return py::none();
    const auto shape =
        py::reinterpret_steal<py::object>(PyArray_IntTupleFromIntp(nest.rank, nest.shape));
    return py::make_tuple(shape, nest.has_floats);
  });
}

}  // namespace pkafast
