// Finds the cells of a row in a new array of results, whose rows lie along one axis. The cells are
// numbered in C order.
#pragma once

#include "input/arrays.hpp"
#include "states/histories/histories.hpp"

namespace pkafast {

inline Shape shape_of_row(PyArrayObject* results, int along) {
  Shape shape;
  for (int axis = 0; axis < PyArray_NDIM(results); ++axis) {
    if (axis != along) shape.push_back(PyArray_DIM(results, axis));
  }
  return shape;
}

inline ResultGrid grid_of(PyArrayObject* results, int along) {
  ResultGrid grid{PyArray_BYTES(results), {}, PyArray_STRIDE(results, along), {0}};
  kernel_type(PyArray_TYPE(results), PyArray_ITEMSIZE(results), grid.type);
  for (int axis = PyArray_NDIM(results) - 1; axis >= 0; --axis) {
    if (axis == along) continue;
    const Index inner = grid.offsets.size();
    grid.offsets.resize(inner * PyArray_DIM(results, axis));
    for (Index cell = inner; cell < Index(grid.offsets.size()); ++cell)
      grid.offsets[cell] = grid.offsets[cell - inner] + PyArray_STRIDE(results, axis);
  }
  return grid;
}

// The cell of each line of a region. A new array is dense, so an address tells its position.
inline std::vector<Index> cells_of(const WindowRequest& region, PyArrayObject* results, int along) {
  std::vector<Index> cells(region.lines);
  for (Index number = 0; number < region.lines; ++number) {
    const Index offset =
        region.result + line_at(region, number).in[kResult] - PyArray_BYTES(results);
    for (int axis = 0; axis < PyArray_NDIM(results); ++axis) {
      const Index length = PyArray_DIM(results, axis);
      if (axis == along || length == 1) continue;
      cells[number] = cells[number] * length + offset / PyArray_STRIDE(results, axis) % length;
    }
  }
  return cells;
}

}  // namespace pkafast
