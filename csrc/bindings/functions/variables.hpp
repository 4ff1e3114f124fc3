// What the functions that give a matrix for some variables share.
#pragma once

#include "summaries/rows.hpp"

namespace pkafast {

// Fills new tables with NumPy's `m` and `y`, if those are plain real numbers and plainly fit.
bool read_plain_variables(py::handle m, py::handle y, py::handle rowvar, Tables& tables);
// Takes the descriptions of tables that have a row for each observation, and of weights or None.
Tables opened_tables(py::handle descriptions, py::handle weights = Py_None);

// Brings each column near 1, and returns the powers of two that it was divided by.
py::object scale_down(Tables& tables, NanPolicy policy);

// Like NumPy, these drop the axes of a single variable. The second then gives a number.
PKAFAST_INLINE py::object squeezed(py::object matrix) {
  return PyArray_SIZE(as_array(matrix)) == 1 ? checked(PyArray_Squeeze(as_array(matrix))) : matrix;
}

PKAFAST_INLINE py::object squeezed_to_number(py::object matrix) {
  return checked(PyArray_Return(as_array(squeezed(std::move(matrix)).release())));
}

}  // namespace pkafast
