#include "input/data.hpp"

#include "calls/entry.hpp"
#include "input/lists.hpp"

namespace pkafast {

py::object plain_array(py::handle given) {
  PyObject* object = given.ptr();
  if (PyArray_CheckExact(object)) return held(given);
  if (is_short_list(given)) {
    const npy_intp length = PySequence_Fast_GET_SIZE(object);
    return length ? array_from_list(object, kLongestList) : new_array(1, &length, NPY_DOUBLE);
  }
  const bool is_number = PyFloat_CheckExact(object) || PyLong_CheckExact(object) ||
                         PyBool_Check(object) || PyArray_CheckAnyScalarExact(object);
  return is_number ? checked(PyArray_FROM_O(object)) : py::object();
}

py::object plain_reals(py::handle given) {
  py::object array = plain_array(given);
  const int type = array ? PyArray_TYPE(as_array(array)) : NPY_VOID;
  return PyTypeNum_ISNUMBER(type) && !PyTypeNum_ISCOMPLEX(type) ? std::move(array) : py::object();
}

Data Data::outlined(py::handle outline) {
  Data data;
  if (outline.is_none()) return data;
  const Index facts = PyTuple_Check(outline.ptr()) ? PyTuple_GET_SIZE(outline.ptr()) : 0;
  data.held_ = held(outline);
  data.is_container_ = true;
  if (facts <= kDims || !PyTuple_Check(data.fact(kShape)) ||
      (facts > kDtype && !PyArray_DescrCheck(data.fact(kDtype))))
    bad_type("values must have a tuple as its shape, and one of NumPy's dtypes");
  require_few_axes(data.rank());
  return data;
}

Data Data::described(py::handle description) {
  if (PyArray_Check(description.ptr())) return plain(description, held);
  if (!description.is_none()) require_size(py::len(description), kFacts);
  return outlined(description);
}

Shape Data::shape() const {
  Shape lengths;
  for (int axis = 0; axis < rank(); ++axis) lengths.push_back(length(axis));
  return lengths;
}

bool Data::is_empty() const {
  int axis = 0;
  while (axis < rank() && length(axis) > 0) ++axis;
  return axis < rank();
}

Data Data::as_table(bool transposed) const {
  if (rank() == 2 && !transposed) return *this;
  if (is_container_) bad_type("expected a table");
  if (transposed) return plain(checked(PyArray_Transpose(array(), nullptr)), held);
  return plain(with_shape(held_, {PyArray_SIZE(array()), 1}), held);
}

void register_data(py::module_& module) {
  define<plain_or_none<plain_reals>>(module, "plain_reals");
}

}  // namespace pkafast
