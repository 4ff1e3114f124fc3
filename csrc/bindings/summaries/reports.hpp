// States as NumPy's arrays and numbers, and the way back from saved arrays.
#pragma once

#include "input/arrays.hpp"
#include "states/readings.hpp"

namespace pkafast {

py::object report_array(const CellView& cells, const Query& query);

// A new array in the shape of the cells, or a number if they have none.
PKAFAST_INLINE py::object report(const CellView& cells, const Query& query) {
  require_kept(cells.layout, query);
  if (!cells.shape.empty()) return report_array(cells, query);
  if (query.reading == Reading::count) return py::int_(read_as<Index>(cells.first));
  return float64_scalar(read_cell(cells.first, 1, cells.layout, query));
}

// A new array, shaped (fields, *shape).
py::object fields_of(const CellView& cells);
py::object copy_of_doubles(const double* from, const Shape& shape);

// These take over a saved array, after checking it. Errors call it `name`.
Cells saved_cells(Layout layout, py::handle array);
Buffer saved_doubles(py::handle array, const Shape& shape, const char* name);

// A new square of the NumPy type that holds a Value, which write(values) fills.
template <class Value = double, class Write>
py::object new_square(npy_intp width, Write write, int type = NPY_DOUBLE) {
  const npy_intp shape[] = {width, width};
  py::object square = new_array(2, shape, type);
  write(static_cast<Value*>(PyArray_DATA(as_array(square))));
  return square;
}

}  // namespace pkafast
