// A Python function that only forwards to an entry still costs a frame, which is as much as a push.
// A face has the function's name, signature and documentation, and calls the entry itself.
#include <structmember.h>

#include <cstddef>
#include <map>

#include "calls/entry.hpp"

namespace pkafast {
namespace {

std::map<std::string, std::pair<FastCall, Signature*>> faces;

// The interpreter has a shorter way to call a built-in than any other object, which saves a small
// call several per cent. A built-in cannot hold annotations. Its definition lives as long as the
// process, as CPython requires.
py::object builtin(const std::string& name, const std::string& doc, FastCall call) {
  auto* definition =
      new PyMethodDef{(new std::string(name))->c_str(),
                      reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(call)),
                      METH_FASTCALL | METH_KEYWORDS, (new std::string(doc))->c_str()};
  return immortal(checked(PyCFunction_NewEx(definition, nullptr, py::str("pkafast").ptr())));
}

// It binds as a Python function does, into a types.MethodType. CPython's own descriptor gives a
// built-in, which `copy` takes for an atom: a deep copy of `m.push` would still push to `m`.
struct Method {
  PyObject_HEAD vectorcallfunc vectorcall;
  FastCall face;
  PyObject *attributes, *weak_references;

  static Method& of(PyObject* self) { return *reinterpret_cast<Method*>(self); }

  static PyObject* call(PyObject* self, PyObject* const* given, std::size_t flagged_count,
                        PyObject* keywords) {
    return of(self).face(nullptr, given, PyVectorcall_NARGS(flagged_count), keywords);
  }

  static PyObject* bind(PyObject* self, PyObject* instance, PyObject*) {
    return is_given(instance) ? PyMethod_New(self, instance) : Py_NewRef(self);
  }

  // Pickled and copied by name, as a function is.
  static PyObject* reduce(PyObject* self, PyObject*) {
    return PyObject_GetAttrString(self, "__qualname__");
  }

  // `isinstance` believes this, so `inspect` and `mock` treat it as the function that it stands
  // for.
  static PyObject* apparent_class(PyObject*, void*) { return Py_NewRef(&PyFunction_Type); }

  static py::object make(FastCall face) {
    static PyMemberDef members[] = {
        {"__vectorcalloffset__", T_PYSSIZET, offsetof(Method, vectorcall), READONLY, nullptr},
        {"__dictoffset__", T_PYSSIZET, offsetof(Method, attributes), READONLY, nullptr},
        {"__weaklistoffset__", T_PYSSIZET, offsetof(Method, weak_references), READONLY, nullptr},
        {}};
    static PyGetSetDef properties[] = {
        {"__dict__", PyObject_GenericGetDict, nullptr, nullptr, nullptr},
        {"__class__", apparent_class, nullptr, nullptr, nullptr},
        {}};
    static PyMethodDef methods[] = {{"__reduce__", reduce, METH_NOARGS, nullptr}, {}};
    static PyType_Slot slots[] = {{Py_tp_call, reinterpret_cast<void*>(PyVectorcall_Call)},
                                  {Py_tp_descr_get, reinterpret_cast<void*>(bind)},
                                  {Py_tp_members, members},
                                  {Py_tp_getset, properties},
                                  {Py_tp_methods, methods},
                                  {0, nullptr}};
    // As an immutable method descriptor, it lets the interpreter call `m.push(x)` without binding.
    static PyType_Spec spec = {"pkafast._core.NativeMethod", sizeof(Method), 0,
                               Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_VECTORCALL |
                                   Py_TPFLAGS_METHOD_DESCRIPTOR | Py_TPFLAGS_IMMUTABLETYPE |
                                   Py_TPFLAGS_DISALLOW_INSTANTIATION,
                               slots};
    static auto* type =
        reinterpret_cast<PyTypeObject*>(checked(PyType_FromSpec(&spec)).release().ptr());
    py::object method = checked(type->tp_alloc(type, 0));
    of(method.ptr()).vectorcall = call;
    of(method.ptr()).face = face;
    return immortal(method);  // it has no destructor
  }
};

// `defaults` are those of the last names. Without a `doc`, the face is a method.
py::object face_of(const std::string& entry, py::object function, const py::tuple& names,
                   int positional, const py::tuple& defaults, py::handle doc) {
  const auto [face, signature] = faces.at(entry);
  const int count = names.size(), required = count - defaults.size();
  if (count > Signature::kMost) throw py::value_error("too many parameters");
  *signature = {function.inc_ref().ptr(), positional, required, {}, {}};
  for (int i = 0; i < count; ++i) {
    signature->names[i] = Py_NewRef(names[i].ptr());
    if (i >= required) signature->defaults[i] = Py_NewRef(defaults[i - required].ptr());
  }
  if (doc.is_none()) return Method::make(face);
  return builtin(py::str(function.attr("__name__")), py::str(doc), face);
}

}  // namespace

PyObject* Signature::call_otherwise(FastCall face, PyObject* const* given, Py_ssize_t by_position,
                                    PyObject* keywords) const {
  const Py_ssize_t count = keywords ? PyTuple_GET_SIZE(keywords) : 0;
  const auto interned = py::reinterpret_steal<py::object>(PyTuple_New(count));
  if (!interned) return nullptr;
  bool has_changed = false;
  for (Py_ssize_t k = 0; k < count; ++k) {
    PyObject* const keyword = PyTuple_GET_ITEM(keywords, k);
    PyObject* const* name = names;
    while (*name && PyUnicode_Compare(*name, keyword) != 0) ++name;
    has_changed |= *name && *name != keyword;
    PyTuple_SET_ITEM(interned.ptr(), k, Py_NewRef(*name ? *name : keyword));
  }
  return has_changed ? face(nullptr, given, by_position, interned.ptr())
                     : PyObject_Vectorcall(function, given, by_position, keywords);
}

// The docstring counts the arguments as pybind11's do, so that a test can hold _core.pyi to it.
void add_entry(py::module_& module, const char* name, int takes, FastCall enter, FastCall face,
               Signature* signature) {
  std::string parameters;
  for (int i = 0; i < takes; ++i) parameters += (i ? ", arg" : "arg") + std::to_string(i);
  module.attr(name) = builtin(name, name + ("(" + parameters + ")"), enter);
  faces[name] = {face, signature};
}

PyObject* raise_in_python() {
  try {
    throw;
  } catch (py::error_already_set& error) {
    error.restore();
  } catch (const py::builtin_exception& error) {
    error.set_error();
  } catch (const std::bad_alloc&) {
    PyErr_NoMemory();
  } catch (const std::length_error&) {
    PyErr_NoMemory();
  } catch (const std::invalid_argument& error) {
    PyErr_SetString(PyExc_ValueError, error.what());
  } catch (const std::exception& error) {
    // This is how pybind11 reports that Python has run out of memory.
    if (!PyErr_ExceptionMatches(PyExc_MemoryError))
      PyErr_SetString(PyExc_RuntimeError, error.what());
  }
  return nullptr;
}

void register_faces(py::module_& module) {
  module.def("face_of", face_of);
  py::register_local_exception_translator([](std::exception_ptr error) {
    if (!PyErr_ExceptionMatches(PyExc_MemoryError)) std::rethrow_exception(error);
  });
}

}  // namespace pkafast
