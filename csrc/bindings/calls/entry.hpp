// An entry makes a C++ function of py::handles callable from Python, in a few nanoseconds.
// pybind11's own dispatch takes longer than a small call's whole work.
#pragma once

#include <utility>

#include "calls/python.hpp"
#include "pkafast/float_mode.hpp"

namespace pkafast {

using FastCall = PyObject* (*)(PyObject*, PyObject* const*, Py_ssize_t, PyObject*);

// The parameters of a Python function that an entry stands in for. See face.cpp.
struct Signature {
  static constexpr int kMost = 10;
  PyObject* function;
  int count, positional, required;
  PyObject *names[kMost], *defaults[kMost];

  // Returns false for a call that does not fit.
  bool bind_keywords(PyObject* const* given, Py_ssize_t by_position, PyObject* keywords,
                     PyObject** bound) const;
};

void add_entry(py::module_& module, const char* name, FastCall enter, FastCall face, Signature*);
// Call it while handling an exception.
PyObject* raise_in_python();

template <class... Parameters>
constexpr int arity_of(py::object (*)(Parameters...)) {
  return sizeof...(Parameters);
}

// Arguments that are left off the end are null. A function that `SetsMode` sees to the
// floating-point mode itself.
template <auto Function, bool SetsMode>
class Entry {
 public:
  __attribute__((noinline)) static PyObject* enter(PyObject*, PyObject* const* given,
                                                   Py_ssize_t count, PyObject*) {
    try {
      if constexpr (SetsMode) return call(given, count, std::make_index_sequence<kArity>());
      const DefaultFloatMode mode;
      return call(given, count, std::make_index_sequence<kArity>());
    } catch (const std::exception&) {
      return raise_in_python();
    }
  }

  static PyObject* face(PyObject*, PyObject* const* given, Py_ssize_t count, PyObject* keywords) {
    PyObject* bound[kArity];
    for (int i = 0; i < kArity; ++i) bound[i] = i < count ? given[i] : signature.defaults[i];
    const bool fits = count <= signature.positional &&
                      (keywords ? signature.bind_keywords(given, count, keywords, bound)
                                : count >= signature.required);
    // Python words the error for a call that does not fit.
    return fits ? enter(nullptr, bound, kArity, nullptr)
                : PyObject_Vectorcall(signature.function, given, count, keywords);
  }

  static inline Signature signature;

 private:
  static constexpr int kArity = arity_of(Function);

  template <std::size_t... I>
  static PKAFAST_INLINE PyObject* call(PyObject* const* given, std::size_t count,
                                       std::index_sequence<I...>) {
    return Function(py::handle(I < count ? given[I] : nullptr)...).release().ptr();
  }
};

template <auto Function, bool SetsMode = false>
void define(py::module_& module, const char* name) {
  using Own = Entry<Function, SetsMode>;
  add_entry(module, name, Own::enter, Own::face, &Own::signature);
}

}  // namespace pkafast
