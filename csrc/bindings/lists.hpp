// Lists of plain Python numbers, converted several times faster than NumPy's general way.
#pragma once

#include "bindings.hpp"
#include "request.hpp"

namespace pkafast {

// A float64 or int64 array of lists or tuples that nest regularly and hold at most `most` floats
// and ints. Null for anything else.
py::object array_from_list(PyObject* list, Index most);

}  // namespace pkafast
