// A native method that binds as a Python function does, into a types.MethodType. CPython's own
// descriptor gives a built-in, which `copy` takes for an atom: a deep copy of `m.push` would still
// push to `m`.
#pragma once

#include "bindings.hpp"

namespace pkafast {

// `definition` is METH_FASTCALL | METH_KEYWORDS. Calls on anything but an `owner` go to `general`.
// The result has a __dict__, for its name and documentation.
py::object native_method(py::type owner, const PyMethodDef* definition, py::object general);

}  // namespace pkafast
