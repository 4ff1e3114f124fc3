// For a small batch, a call costs more than its arithmetic. A shortcut is a raw METH_FASTCALL entry
// that stands in for a Python function: it answers the ordinary calls itself and passes every
// other, and every one that needs a warning or an error, to that function.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <map>
#include <string>
#include <vector>

#include "input/arrays.hpp"
#include "pkafast/float_mode.hpp"
#include "shortcuts/arguments.hpp"

namespace pkafast {

struct Call {
  PyObject* self;
  PyObject* const* arguments;
  Py_ssize_t positional;
  PyObject* keywords;
  Opened* opened;

  // Fills `values` in the order of `names`, of which the first `by_position` may come unnamed.
  // Returns false if the call has any other argument.
  bool bind(std::initializer_list<PyObject*> names, Py_ssize_t by_position,
            PyObject** values) const {
    if (positional > by_position) return false;
    for (Py_ssize_t i = 0; i < positional; ++i) values[i] = arguments[i];
    for (Py_ssize_t k = 0; keywords && k < PyTuple_GET_SIZE(keywords); ++k) {
      PyObject* const* name = std::find(names.begin(), names.end(), PyTuple_GET_ITEM(keywords, k));
      if (name == names.end() || values[name - names.begin()]) return false;
      values[name - names.begin()] = arguments[positional + k];
    }
    return true;
  }
};

// Keywords written in source code are interned, so they compare by address.
struct Keywords {
  static PyObject* intern(const char* name) { return PyUnicode_InternFromString(name); }
  PyObject *aweights = intern("aweights"), *axis = intern("axis"), *bias = intern("bias"),
           *ddof = intern("ddof"), *correction = intern("correction"), *dtype = intern("dtype"),
           *fweights = intern("fweights"), *keepdims = intern("keepdims"), *mean = intern("mean"),
           *out = intern("out"), *reliability = intern("reliability"), *rowvar = intern("rowvar"),
           *weight = intern("weight"), *weights = intern("weights"), *where = intern("where"),
           *y = intern("y");
};

inline const Keywords& keywords() {
  static const Keywords interned;
  return interned;
}

// Calls the Python function, with the input that was opened in place of the object given.
__attribute__((noinline)) inline PyObject* hand_on(PyObject* general, const Call& call) {
  const Py_ssize_t count = call.positional + (call.keywords ? PyTuple_GET_SIZE(call.keywords) : 0);
  std::vector<PyObject*> arguments(call.arguments, call.arguments + count);
  if (call.opened->given)
    *std::find(arguments.begin(), arguments.end(), call.opened->given) = call.opened->batch.ptr();
  if (call.self) arguments.insert(arguments.begin(), call.self);
  return PyObject_Vectorcall(general, arguments.data(), call.positional + (call.self ? 1 : 0),
                             call.keywords);
}

template <PyObject* (*Attempt)(const Call&)>
PyObject* in_default_float_mode(const Call& call) {
  const DefaultFloatMode mode;
  return Attempt(call);
}

// `Attempt` returns a new reference, or null to decline. One that `SetsMode` sees to the
// floating-point mode itself.
template <PyObject* (*Attempt)(const Call&), bool SetsMode = false>
class Shortcut {
 public:
  // The definition lives as long as the process, as CPython requires.
  static PyMethodDef* define(const std::string& name, const std::string& doc, py::object general) {
    general_ = general.release().ptr();
    return new PyMethodDef{(new std::string(name))->c_str(),
                           reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(enter)),
                           METH_FASTCALL | METH_KEYWORDS, (new std::string(doc))->c_str()};
  }

 private:
  static PyObject* enter(PyObject* self, PyObject* const* arguments, Py_ssize_t positional,
                         PyObject* keywords) {
    Opened opened;
    try {
      constexpr auto attempt = SetsMode ? Attempt : in_default_float_mode<Attempt>;
      if (PyObject* result = attempt({self, arguments, positional, keywords, &opened}))
        return result;
    } catch (py::error_already_set& error) {
      error.restore();
      return nullptr;
    } catch (const py::builtin_exception& error) {
      error.set_error();
      return nullptr;
    } catch (const std::bad_alloc&) {
      return PyErr_NoMemory();
    }
    return hand_on(general_, {self, arguments, positional, keywords, &opened});
  }

  static inline PyObject* general_;
};

using Definers =
    std::map<std::string,
             PyMethodDef* (*)(const std::string& name, const std::string& doc, py::object general)>;

void add_prior_shortcut(Definers& definers, py::module_& module);

}  // namespace pkafast
