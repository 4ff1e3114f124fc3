// Lends the default floating-point mode to arithmetic that NumPy or Numba does on our behalf.
#include "pkafast/float_mode.hpp"

#include "bindings.hpp"

namespace pkafast {
namespace {

PyObject* call_in_default_mode(PyObject* function, PyObject* const* arguments,
                               Py_ssize_t positional, PyObject* keywords) {
  const DefaultFloatMode mode;
  return PyObject_Vectorcall(function, arguments, positional, keywords);
}

}  // namespace

void register_float_mode(py::module_& module) {
  static PyMethodDef definition = {
      "call_in_default_mode",
      reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(call_in_default_mode)),
      METH_FASTCALL | METH_KEYWORDS, nullptr};
  // A decorator, for functions and methods alike.
  module.def("in_default_float_mode", [](py::function function) {
    const auto call =
        py::reinterpret_steal<py::object>(PyCFunction_New(&definition, function.ptr()));
    PyObject* method = call ? PyInstanceMethod_New(call.ptr()) : nullptr;
    if (!method) throw py::error_already_set();
    return py::reinterpret_steal<py::object>(method);
  });
}

}  // namespace pkafast
