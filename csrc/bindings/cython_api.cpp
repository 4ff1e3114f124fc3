// The functions that cython_api.pxd declares. Cython imports each as a capsule named after its C
// signature, so a compiled caller refuses to load rather than call with the wrong arguments.
#include <cstring>

#include "calls/entry.hpp"
#include "input/arrays.hpp"
#include "pkafast/pkafast.hpp"
#include "summaries/reports.hpp"

namespace pkafast {
namespace {

using calling::cell_of;
using calling::Described;

// The published structs. They can never change.
using CythonState = Moments<>;
static_assert(sizeof(CythonState) == 64 && std::is_trivial_v<CythonState>);
struct CythonCovariance {
  double* memory;
  Py_ssize_t size;
};

Described<double> described(CythonCovariance state) { return {state.memory, state.size}; }

// Returns what a function that is declared `except -1` must.
int raised_unless_done(int status) {
  if (__builtin_expect(status == PKAFAST_DONE, 1)) return 0;
  const PyGILState_STATE gil = PyGILState_Ensure();
  PyErr_SetString(status == PKAFAST_NO_MEMORY ? PyExc_MemoryError : PyExc_ValueError,
                  pkafast_last_refusal());
  PyGILState_Release(gil);
  return -1;
}

// A function that cannot raise makes the results NaN instead.
__attribute__((cold)) CythonState spoiled(CythonState state) {
  state.weight = {std::max(state.weight.high, 1.0), 0};
  state.count = std::max<Index>(state.count, 1);
  state.mean = {kNan, 0};
  state.central_sums[0] = {kNan, 0};
  return state;
}

CythonState empty_state() noexcept { return {}; }
CythonState update_adjacent(CythonState state, const double* x, Py_ssize_t n,
                            int may_start_threads) noexcept {
  if (n <= 0) return state;
  const int status = pkafast_update(cell_of(&state), Described(x, n), nullptr, may_start_threads);
  return status == PKAFAST_DONE ? state : spoiled(state);
}
CythonState update_state(CythonState state, const double* x, Py_ssize_t n) noexcept {
  return update_adjacent(state, x, n, true);
}
CythonState summarize_values(const double* x, Py_ssize_t n) noexcept {
  return update_state({}, x, n);
}
CythonState merge_states(CythonState a, CythonState b) noexcept {
  return in_default_mode([](const CythonState& x, const CythonState& y) { return merge(x, y); }, a,
                         b);
}
CythonState push_value(CythonState state, double x) noexcept {
  return calling::push(state, x, 1) == PKAFAST_DONE ? state : spoiled(state);
}
double mean_of(CythonState state) noexcept {
  return in_default_mode([](const CythonState& it) { return mean(it); }, state);
}
double variance_of(CythonState state, double ddof) noexcept {
  return in_default_mode([](const CythonState& it, double lost) { return variance(it, lost); },
                         state, ddof);
}

double deviation_of(CythonState state, double ddof) noexcept {
  return standard_deviation(state, ddof);
}

template <class Value>
int update_in_place(CythonState* state, const Value* x, const double* weights, Py_ssize_t n,
                    Py_ssize_t stride, Py_ssize_t weight_stride, int may_start_threads) noexcept {
  const Described<double> shares(weights, n, weight_stride);
  return raised_unless_done(pkafast_update(cell_of(state), Described(x, n, stride),
                                           shares.unless_null(), may_start_threads));
}
int push_in_place(CythonState* state, double x, double weight) noexcept {
  return raised_unless_done(calling::push(*state, x, weight));
}
int decay_in_place(CythonState* state, double factor) noexcept {
  return raised_unless_done(pkafast_decay(cell_of(state), factor));
}

Py_ssize_t size_of_covariance(Py_ssize_t columns) noexcept {
  std::int64_t size = 0;
  return raised_unless_done(pkafast_covariance_size(&size, columns)) ? -1 : size;
}
template <class Value>
int push_row(CythonCovariance state, const Value* row, Py_ssize_t columns, double weight) noexcept {
  return raised_unless_done(pkafast_push_row(described(state), Described(row, columns), weight));
}
template <class Value>
int update_rows(CythonCovariance state, const Value* first, const double* weights, Py_ssize_t rows,
                Py_ssize_t columns, Py_ssize_t stride, int may_start_threads) noexcept {
  const Described<Value> table(first, rows, columns, stride);
  const Described<double> shares(weights, rows);
  return raised_unless_done(
      pkafast_update_covariance(described(state), table, shares.unless_null(), may_start_threads));
}
int merge_rows(CythonCovariance state, CythonCovariance other) noexcept {
  return raised_unless_done(pkafast_merge_covariance(described(state), described(other)));
}
int decay_rows(CythonCovariance state, double factor) noexcept {
  return raised_unless_done(pkafast_decay_covariance(described(state), factor));
}
int write_means(CythonCovariance state, double* out) noexcept {
  return raised_unless_done(pkafast_read_covariance(out, described(state), PKAFAST_MEAN, 0));
}
int write_matrix(CythonCovariance state, double ddof, double* out) noexcept {
  return raised_unless_done(
      pkafast_read_covariance(out, described(state), PKAFAST_COVARIANCE, ddof));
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

PyObject* to_covariance(CythonCovariance state) noexcept {
  try {
    const Index size = state.size, columns = CovarianceView(state.memory, size).columns();
    const py::object doubles = copy_of_doubles(state.memory, {size});
    return python::covariance_from_doubles(doubles, columns).release().ptr();
  } catch (const std::exception&) {
    return raise_in_python();
  }
}

int from_covariance(CythonCovariance state, PyObject* covariance) noexcept {
  try {
    const py::object array = python::doubles_of_covariance(py::handle(covariance));
    const Doubles doubles(array);
    require_same_width(CovarianceView(doubles.data, doubles.size).columns(),
                       CovarianceView(state.memory, state.size).columns());
    std::copy_n(doubles.data, doubles.size, state.memory);
    return 0;
  } catch (const std::exception&) {
    raise_in_python();
    return -1;
  }
}

}  // namespace

void register_cython_api(py::module_& module) {
  py::dict api;
  const auto offer = [&](const char* name, auto* function, const char* signature) {
    api[name] = py::capsule(reinterpret_cast<void*>(function), signature);
  };
  offer("empty", empty_state, "pkafast_state (void)");
  // Only extensions that were built before 0.22.0 ask for these two.
  offer("summarize", summarize_values, "pkafast_state (double const *, Py_ssize_t)");
  offer("update", update_state, "pkafast_state (pkafast_state, double const *, Py_ssize_t)");
  offer("push", push_value, "pkafast_state (pkafast_state, double)");
  offer("merge", merge_states, "pkafast_state (pkafast_state, pkafast_state)");
  offer("mean", mean_of, "double (pkafast_state)");
  offer("var", variance_of, "double (pkafast_state, double)");
  offer("to_moments", to_moments, "PyObject *(pkafast_state)");
  offer("from_moments", from_moments, "pkafast_state (PyObject *)");
  offer("std", deviation_of, "double (pkafast_state, double)");
  offer("_update_adjacent", update_adjacent,
        "pkafast_state (pkafast_state, double const *, Py_ssize_t, int)");
  offer("_update", update_in_place<double>,
        "int (pkafast_state *, double const *, double const *, Py_ssize_t, Py_ssize_t, Py_ssize_t, "
        "int)");
  offer("_update_float32", update_in_place<float>,
        "int (pkafast_state *, float const *, double const *, Py_ssize_t, Py_ssize_t, Py_ssize_t, "
        "int)");
  offer("push_weighted", push_in_place, "int (pkafast_state *, double, double)");
  offer("decay", decay_in_place, "int (pkafast_state *, double)");
  offer("covariance_size", size_of_covariance, "Py_ssize_t (Py_ssize_t)");
  offer("covariance_push", push_row<double>,
        "int (pkafast_covariance, double const *, Py_ssize_t, double)");
  offer("_update_rows", update_rows<double>,
        "int (pkafast_covariance, double const *, double const *, Py_ssize_t, Py_ssize_t, "
        "Py_ssize_t, int)");
  offer("covariance_push_float32", push_row<float>,
        "int (pkafast_covariance, float const *, Py_ssize_t, double)");
  offer("_update_rows_float32", update_rows<float>,
        "int (pkafast_covariance, float const *, double const *, Py_ssize_t, Py_ssize_t, "
        "Py_ssize_t, int)");
  offer("covariance_merge", merge_rows, "int (pkafast_covariance, pkafast_covariance)");
  offer("covariance_decay", decay_rows, "int (pkafast_covariance, double)");
  offer("covariance_means", write_means, "int (pkafast_covariance, double *)");
  offer("covariance_matrix", write_matrix, "int (pkafast_covariance, double, double *)");
  offer("to_covariance", to_covariance, "PyObject *(pkafast_covariance)");
  offer("from_covariance", from_covariance, "int (pkafast_covariance, PyObject *)");
  module.attr("CYTHON_API") = api;
}

}  // namespace pkafast
