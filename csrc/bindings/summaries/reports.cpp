#include "summaries/reports.hpp"

namespace pkafast {

py::object report_array(const CellView& cells, const Query& query) {
  const int type = query.reading == Reading::count ? NPY_INT64 : NPY_DOUBLE;
  py::object result = new_array(cells.shape.size(), cells.shape.data(), type);
  read_cells(cells, query, PyArray_DATA(as_array(result)));
  return result;
}

py::object fields_of(const CellView& cells) {
  const Shape whole = cells.shape.stacked(cells.layout.fields());
  py::object array = new_array(whole.size(), whole.data(), NPY_DOUBLE);
  cells.copy_fields(Doubles(array).data);
  return array;
}

py::object copy_of_doubles(const double* from, const Shape& shape) {
  py::object array = new_array(shape.size(), shape.data(), NPY_DOUBLE);
  const Doubles to(array);
  std::copy_n(from, to.size, to.data);
  return array;
}

Cells saved_cells(Layout layout, py::handle array) {
  const Shape shape = shape_of(as_array(array)).of_row();
  return {layout, shape, saved_doubles(array, shape.stacked(layout.fields()), "moments")};
}

Buffer saved_doubles(py::handle array, const Shape& shape, const char* name) {
  if (PyArray_TYPE(as_array(array)) != NPY_DOUBLE || shape_of(as_array(array)) != shape)
    bad_value("the {} have the wrong dtype or shape", name);
  const Doubles saved(array);
  const auto release = [](void* owner) { Py_DECREF(static_cast<PyObject*>(owner)); };
  return {saved.data, saved.size, Py_NewRef(array.ptr()), release};
}

}  // namespace pkafast
