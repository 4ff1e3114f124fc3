// The arguments of a push, which are one observation and what goes with it.
#pragma once

#include "input/opened.hpp"

namespace pkafast {

inline bool is_plain_weight(py::handle weight) {
  return PyFloat_CheckExact(weight.ptr()) || PyLong_CheckExact(weight.ptr());
}

// The weight of one observation, or no data if that is 1.
Data one_weight(py::handle weight);
// A label as a tuple of one.
py::object one_label(py::handle label);

// None is an observation of the given shape in which all is missing.
Opened one_observation(py::handle x, const Data& weight, const Shape& shape);
// A plain observation as a batch of one.
Data as_one_row(const Data& observation);

// For an accumulator that has no axis.
void require_number(const Data& observation);
// Refuses a batch of one, unless its observation is a row of a table.
void require_row_of_table(const Data& batch);

}  // namespace pkafast
