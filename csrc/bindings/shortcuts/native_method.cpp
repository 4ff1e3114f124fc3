#include "shortcuts/native_method.hpp"

#include <structmember.h>

#include <cstddef>

namespace pkafast {
namespace {

struct NativeMethod {
  using Entry = PyObject* (*)(PyObject*, PyObject* const*, Py_ssize_t, PyObject*);

  PyObject_HEAD vectorcallfunc vectorcall;
  Entry entry;
  PyTypeObject* owner;
  PyObject* general;
  PyObject* attributes;

  static NativeMethod& of(PyObject* self) { return *reinterpret_cast<NativeMethod*>(self); }

  static PyObject* call(PyObject* self, PyObject* const* arguments, std::size_t flagged_count,
                        PyObject* keywords) {
    const NativeMethod& method = of(self);
    const Py_ssize_t count = PyVectorcall_NARGS(flagged_count);
    if (count == 0 || !PyObject_TypeCheck(arguments[0], method.owner))
      return PyObject_Vectorcall(method.general, arguments, flagged_count, keywords);
    return method.entry(arguments[0], arguments + 1, count - 1, keywords);
  }

  static PyObject* bind(PyObject* self, PyObject* instance, PyObject*) {
    return instance && instance != Py_None ? PyMethod_New(self, instance) : Py_NewRef(self);
  }

  // Pickled and copied by name, as a function is.
  static PyObject* reduce(PyObject* self, PyObject*) {
    return PyObject_GetAttrString(self, "__qualname__");
  }

  static void destroy(PyObject* self) {
    PyTypeObject* type = Py_TYPE(self);
    Py_XDECREF(of(self).owner);
    Py_XDECREF(of(self).general);
    Py_XDECREF(of(self).attributes);
    type->tp_free(self);
    Py_DECREF(type);
  }

  static PyTypeObject* make_type() {
    static PyMemberDef members[] = {
        {"__vectorcalloffset__", T_PYSSIZET, offsetof(NativeMethod, vectorcall), READONLY, nullptr},
        {"__dictoffset__", T_PYSSIZET, offsetof(NativeMethod, attributes), READONLY, nullptr},
        {}};
    static PyGetSetDef properties[] = {
        {"__dict__", PyObject_GenericGetDict, nullptr, nullptr, nullptr}, {}};
    static PyMethodDef methods[] = {{"__reduce__", reduce, METH_NOARGS, nullptr}, {}};
    static PyType_Slot slots[] = {{Py_tp_call, reinterpret_cast<void*>(PyVectorcall_Call)},
                                  {Py_tp_descr_get, reinterpret_cast<void*>(bind)},
                                  {Py_tp_dealloc, reinterpret_cast<void*>(destroy)},
                                  {Py_tp_members, members},
                                  {Py_tp_getset, properties},
                                  {Py_tp_methods, methods},
                                  {0, nullptr}};
    // As an immutable method descriptor, it lets the interpreter call `m.push(x)` without binding.
    static PyType_Spec spec = {"pkafast._core.NativeMethod", sizeof(NativeMethod), 0,
                               Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_VECTORCALL |
                                   Py_TPFLAGS_METHOD_DESCRIPTOR | Py_TPFLAGS_IMMUTABLETYPE |
                                   Py_TPFLAGS_DISALLOW_INSTANTIATION,
                               slots};
    PyObject* type = PyType_FromSpec(&spec);
    if (!type) throw py::error_already_set();
    return reinterpret_cast<PyTypeObject*>(type);
  }
};

}  // namespace

py::object native_method(py::type owner, const PyMethodDef* definition, py::object general) {
  static PyTypeObject* const type = NativeMethod::make_type();
  const auto result = py::reinterpret_steal<py::object>(type->tp_alloc(type, 0));
  if (!result) throw py::error_already_set();
  NativeMethod& method = NativeMethod::of(result.ptr());
  method.vectorcall = NativeMethod::call;
  method.entry =
      reinterpret_cast<NativeMethod::Entry>(reinterpret_cast<void (*)()>(definition->ml_meth));
  method.owner = reinterpret_cast<PyTypeObject*>(owner.release().ptr());
  method.general = general.release().ptr();
  return result;
}

}  // namespace pkafast
