// What takes the place of the GIL on free-threaded Python. In other builds it compiles to nothing.
//
// A critical section is a GIL for one object. Like the GIL, it is given up whenever its thread
// waits or releases the GIL, so it cannot deadlock. Of nested ones, only the innermost is certain.
#pragma once

#include <pybind11/critical_section.h>

#include <atomic>

#include "bindings.hpp"

namespace pkafast {

// Of one object or two, while it lives. A null one is skipped.
using Locked = py::scoped_critical_section;

#if defined(Py_GIL_DISABLED)

constexpr bool kIsFreeThreaded = true;

// Gives up this thread's locks during work that may run Python for long, as it would the GIL.
template <class Work>
auto while_unlocked(Work work) {
  // Only the innermost section is resumed after a release, and nobody else wants this one.
  const py::list own;
  const Locked innermost(own);
  PyEval_RestoreThread(PyEval_SaveThread());
  return work();
}

// Python stops all other threads for good in a forked child, and at exit. One that had just been
// handed a lock would never unlock it. So a child makes new locks, and at exit none is needed.
class StateLock {
 public:
  ~StateLock() { Py_XDECREF(object_.load()); }

  // What to lock, if anything: a float of its own, which counts the forks before it was made.
  py::handle object() {
    if (Py_IsFinalizing()) return {};
    PyObject* known = object_.load(std::memory_order_acquire);
    if (known && PyFloat_AS_DOUBLE(known) == forks) return known;
    py::float_ fresh(forks);
    // The old one is never freed, since the thread that forked may have locked it.
    const bool is_first = object_.compare_exchange_strong(known, fresh.ptr());
    return is_first ? fresh.release() : known;
  }

  static inline double forks = 0;

 private:
  std::atomic<PyObject*> object_{nullptr};
};

// An item of a list, to be used after that has been unlocked.
inline py::object kept(py::handle item) { return py::reinterpret_borrow<py::object>(item); }

#else

constexpr bool kIsFreeThreaded = false;

template <class Work>
auto while_unlocked(Work work) {
  return work();
}

struct StateLock {
  py::handle object() { return {}; }
};

inline py::handle kept(py::handle item) { return item; }

#endif

// For an object of ours that all threads use, and that is never freed. They would otherwise
// contend for its count of references, which makes two of them slower than one.
py::object immortal(py::object object);

}  // namespace pkafast
