// Tells a Polars expression from data, and asks Python only about a class of that name.
#pragma once

#include <cstring>

#include "calls/python.hpp"

namespace pkafast {

inline bool is_expression(py::handle series) {
  if (!is_given(series) || PyArray_CheckExact(series.ptr())) return false;
  PyTypeObject* type = Py_TYPE(series.ptr());
  while (type && std::strcmp(type->tp_name, "Expr") != 0) type = type->tp_base;
  return type && is_true(python::is_expression(series));
}

}  // namespace pkafast
