// An entry makes a C++ function of py::handles callable from Python, in a few nanoseconds.
// pybind11's own dispatch takes longer than a small call's whole work.
#pragma once

#include <algorithm>
#include <cstring>
#include <utility>

#include "calls/python.hpp"
#include "pkafast/float_mode.hpp"

namespace pkafast {

using FastCall = PyObject* (*)(PyObject*, PyObject* const*, Py_ssize_t, PyObject*);

// The parameters of a Python function that an entry stands in for. See face.cpp.
struct Signature {
  static constexpr int kMost = 10;
  PyObject* function;
  Py_ssize_t positional, required;
  // A null follows the last name.
  PyObject *names[kMost + 1], *defaults[kMost];

  // Puts the defaults in `bound`, and over them the arguments that were given by position.
  template <int Arity>
  PKAFAST_INLINE void bind(PyObject* const* given, Py_ssize_t by_position,
                           PyObject* (&bound)[Arity]) const {
    std::memcpy(bound, defaults, sizeof(PyObject*) * std::min(Arity, kMost));
    for (int i = 0; i < Arity; ++i) {
      if (i >= by_position) break;
      bound[i] = given[i];
    }
  }

  // Keywords written in source code are interned, so they compare by address. Returns false for
  // any other, and for a call that does not fit.
  PKAFAST_INLINE bool bind_keywords(PyObject* const* given, Py_ssize_t by_position,
                                    PyObject* keywords, PyObject** bound) const {
    for (Py_ssize_t k = 0; k < PyTuple_GET_SIZE(keywords); ++k) {
      PyObject* const keyword = PyTuple_GET_ITEM(keywords, k);
      Py_ssize_t place = by_position;
      PyObject* name = names[place];
#pragma GCC unroll 1
      while (name != keyword) {
        if (!name) return false;
        ++place;
        name = names[place];
      }
      bound[place] = given[by_position + k];
    }
    return by_position >= required ||
           std::find(bound, bound + required, nullptr) == bound + required;
  }

  // Calls the face again with interned keywords, if any was not. Otherwise Python words the error.
  __attribute__((cold, noinline)) PyObject* call_otherwise(FastCall face, PyObject* const* given,
                                                           Py_ssize_t by_position,
                                                           PyObject* keywords) const;
};

void add_entry(py::module_& module, const char* name, int takes, FastCall enter, FastCall face,
               Signature* signature);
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
  static PyObject* enter(PyObject*, PyObject* const* given, Py_ssize_t count, PyObject*) {
    if (count >= kArity) return run(given);
    PyObject* padded[kArity] = {};
    std::copy_n(given, count, padded);
    return run(padded);
  }

  static PyObject* face(PyObject*, PyObject* const* given, Py_ssize_t count, PyObject* keywords) {
    PyObject* bound[kArity] = {};
    signature.bind(given, count, bound);
    const bool fits = count <= signature.positional &&
                      (keywords ? signature.bind_keywords(given, count, keywords, bound)
                                : count >= signature.required);
    return fits ? run(bound) : signature.call_otherwise(face, given, count, keywords);
  }

  static inline Signature signature;

 private:
  static constexpr int kArity = arity_of(Function);

  __attribute__((noinline)) static PyObject* run(PyObject* const* arguments) {
    try {
      if constexpr (SetsMode) return call(arguments, std::make_index_sequence<kArity>());
      const DefaultFloatMode mode;
      return call(arguments, std::make_index_sequence<kArity>());
    } catch (const std::exception&) {
      return raise_in_python();
    }
  }

  template <std::size_t... I>
  static PKAFAST_INLINE PyObject* call(PyObject* const* arguments, std::index_sequence<I...>) {
    return Function(py::handle(arguments[I])...).release().ptr();
  }
};

// An entry that shares its function with others may take fewer arguments than that function has.
template <auto Function, bool SetsMode = false>
void define(py::module_& module, const char* name, int takes = arity_of(Function)) {
  using Own = Entry<Function, SetsMode>;
  add_entry(module, name, takes, Own::enter, Own::face, &Own::signature);
}

}  // namespace pkafast
