// Raising Python's errors, and asking Python for what only it knows.
#pragma once

#include <vector>

#include "calls/helpers.hpp"
#include "pkafast/twofold.hpp"

namespace pkafast {

[[noreturn]] __attribute__((cold, noinline)) inline void throw_pending_error() {
  throw py::error_already_set();
}

// Lets Python run the handlers of any signals that have come, such as Ctrl-C.
inline void raise_if_signalled() {
  if (PyErr_CheckSignals() != 0) throw_pending_error();
}

// Takes over the result of a function of CPython or NumPy, or throws its error.
template <class Object>
PKAFAST_INLINE py::object checked(Object* made) {
  if (!made) throw_pending_error();
  return py::reinterpret_steal<py::object>(reinterpret_cast<PyObject*>(made));
}

// It is never freed. Call it at import: a static that is made on first use could deadlock, since
// threads that wait for it keep the GIL, or keep the garbage collector waiting.
inline py::handle interned(const char* text) {
  return checked(PyUnicode_InternFromString(text)).release();
}

inline py::object held(py::handle object) { return py::reinterpret_borrow<py::object>(object); }

// The message is a format for Python's str.format.
template <class... Fields>
[[noreturn]] __attribute__((cold, noinline)) void raise_error(PyObject* kind, const char* message,
                                                              const Fields&... fields) {
  PyErr_SetObject(kind, py::str(message).format(fields...).ptr());
  throw py::error_already_set();
}

template <class... Fields>
[[noreturn]] void bad_value(const char* message, const Fields&... fields) {
  raise_error(PyExc_ValueError, message, fields...);
}

template <class... Fields>
[[noreturn]] void bad_type(const char* message, const Fields&... fields) {
  raise_error(PyExc_TypeError, message, fields...);
}

inline py::object type_name(py::handle object) {
  return py::type::handle_of(object).attr("__name__");
}

inline bool is_given(py::handle argument) { return argument && !argument.is_none(); }
inline py::handle or_none(py::handle object) { return object ? object : Py_None; }

PKAFAST_INLINE bool is_true(py::handle object) {
  if (object.ptr() == Py_False) return false;
  if (object.ptr() == Py_True) return true;
  const int truth = PyObject_IsTrue(object.ptr());
  if (truth < 0) throw_pending_error();
  return truth;
}

// An item of a tuple that one of our own Python functions has made.
inline py::object item_of(py::handle tuple, Py_ssize_t place) {
  PyObject* const item = PyTuple_GetItem(tuple.ptr(), place);
  if (!item) throw_pending_error();
  return held(item);
}

// The next item, or null at the end. Unlike a range-for, it keeps no earlier item alive.
inline py::object next_of(py::handle iterator) {
  PyObject* item = PyIter_Next(iterator.ptr());
  if (!item && PyErr_Occurred()) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(item);
}

// The same for the pieces or the parts of an input, while other threads may use the state.
inline py::object next_piece_of(py::handle iterator) {
  return while_unlocked([&] { return next_of(iterator); });
}

inline py::object numpy(const char* name) { return python::numpy_module.attr(name); }

}  // namespace pkafast
