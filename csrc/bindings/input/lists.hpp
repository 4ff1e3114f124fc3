// Lists of numbers, converted several times faster than NumPy's general way.
#pragma once

#include "bindings.hpp"
#include "plan/request.hpp"

namespace pkafast {

// An array of lists or tuples that nest regularly and hold at most `most` numbers: Python's, which
// give float64 or int64, or NumPy scalars or arrays that are all alike. Null for anything else.
py::object array_from_list(PyObject* list, Index most);

}  // namespace pkafast
