// The functions that cython_api.pxd declares. Cython imports each as a capsule named after its C
// signature, so a compiled caller refuses to load rather than call with the wrong arguments.
#include <cstring>

#include "input/arrays.hpp"
#include "pkafast/pkafast.hpp"

namespace pkafast {
namespace {

// The published struct. It can never change.
using CythonState = Moments<>;
static_assert(sizeof(CythonState) == 64 && std::is_trivial_v<CythonState>);

CythonState empty_state() noexcept { return {}; }
CythonState summarize_values(const double* x, Py_ssize_t n) noexcept {
  try {
    return summarize(x, n);
  } catch (const std::bad_alloc&) {
    return observation(kNan, 1.0);
  }
}
CythonState merge_states(CythonState a, CythonState b) noexcept {
  return in_default_mode([](const CythonState& x, const CythonState& y) { return merge(x, y); }, a,
                         b);
}
CythonState update_state(CythonState state, const double* x, Py_ssize_t n) noexcept {
  return merge_states(state, summarize_values(x, n));
}
CythonState push_value(CythonState state, double x) noexcept { return push(state, x); }
double mean_of(CythonState state) noexcept {
  return in_default_mode([](const CythonState& it) { return mean(it); }, state);
}
double variance_of(CythonState state, double ddof) noexcept {
  return in_default_mode([](const CythonState& it, double lost) { return variance(it, lost); },
                         state, ddof);
}

PyObject* to_moments(CythonState state) noexcept {
  try {
    const py::bytes cell(reinterpret_cast<const char*>(&state), sizeof state);
    return python::moments_from_cell(cell).release().ptr();
  } catch (py::error_already_set& error) {
    error.restore();
    return nullptr;
  }
}

CythonState from_moments(PyObject* moments) noexcept {
  CythonState state{};
  try {
    const py::object cell = python::cell_of_moments(py::handle(moments));
    std::memcpy(&state, PyBytes_AS_STRING(cell.ptr()), sizeof state);
  } catch (py::error_already_set& error) {
    error.restore();
  }
  return state;
}

}  // namespace

void register_cython_api(py::module_& module) {
  py::dict api;
  const auto offer = [&](const char* name, auto* function, const char* signature) {
    api[name] = py::capsule(reinterpret_cast<void*>(function), signature);
  };
  offer("empty", empty_state, "pkafast_state (void)");
  offer("summarize", summarize_values, "pkafast_state (double const *, Py_ssize_t)");
  offer("update", update_state, "pkafast_state (pkafast_state, double const *, Py_ssize_t)");
  offer("push", push_value, "pkafast_state (pkafast_state, double)");
  offer("merge", merge_states, "pkafast_state (pkafast_state, pkafast_state)");
  offer("mean", mean_of, "double (pkafast_state)");
  offer("var", variance_of, "double (pkafast_state, double)");
  offer("to_moments", to_moments, "PyObject *(pkafast_state)");
  offer("from_moments", from_moments, "pkafast_state (PyObject *)");
  module.attr("CYTHON_API") = api;
}

}  // namespace pkafast
