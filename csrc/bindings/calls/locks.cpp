#include "calls/locks.hpp"

#if defined(Py_GIL_DISABLED) && defined(HAVE_FORK)
#include <pthread.h>
#endif

namespace pkafast {

py::object immortal(py::object object) {
#if defined(Py_GIL_DISABLED) && SIZEOF_VOID_P > 4
  // Python takes a count beyond 32 bits to mean that.
  Py_SET_REFCNT(object.ptr(), Py_ssize_t{1} << 32);
#else
  object.inc_ref();
#endif
  return object;
}

void register_locks(py::module_& module) {
  module.attr("IS_FREE_THREADED") = kIsFreeThreaded;
#if defined(Py_GIL_DISABLED) && defined(HAVE_FORK)
  if (pthread_atfork(nullptr, nullptr, [] { ++StateLock::forks; }) != 0) throw std::bad_alloc();
#endif
}

}  // namespace pkafast
