// NumPy arrays as the kernels see them.
#pragma once

#include "bindings.hpp"
#include "request.hpp"

namespace pkafast {

PyArrayObject* as_array(py::handle object);

// A C-contiguous, aligned float64 array.
struct Doubles {
  explicit Doubles(py::handle array);
  double* data;
  Index size;
};

// Returns false for a dtype that the kernels cannot read.
bool describe(PyArrayObject* array, Operand& operand);

// A bit for each axis that is reduced.
using AxisSet = std::uint64_t;
constexpr AxisSet kAllAxes = ~AxisSet{0};

// Points a request at its values, with the output in C order. Returns what describe does.
bool set_values(Request& request, PyArrayObject* values, AxisSet reduced);

// Adds weights or a mask. Returns false if its dtype or shape does not fit.
bool set_companion(Request& request, Role role, PyArrayObject* array);

// Both for a `Piece` of pkafast._input, with its weights and masks.
void set_piece(Request& request, py::handle piece, AxisSet reduced);

}  // namespace pkafast
