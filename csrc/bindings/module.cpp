#define PKAFAST_IMPORTS_NUMPY
#include "bindings.hpp"

namespace pkafast {

// Each is at the end of the file of its name.
using Registration = void(py::module_&);
Registration register_locks, register_faces, register_helpers, register_arguments, register_data,
    register_lists, register_spans, register_placed, register_times, register_priors,
    register_columns, register_arrow, register_labels, register_row_keys, register_lines,
    register_sparse, register_exact_summaries, register_results, register_estimates,
    register_variance, register_skew_kurtosis, register_covariance_functions, register_pairwise,
    register_windows, register_states, register_moments, register_standardize, register_from_stats,
    register_covariance, register_errors, register_exact, register_window, register_online,
    register_labelled, register_grouped, register_grouped_scores, register_grouped_covariance,
    register_state_rows, register_value, register_runtime, register_checksums, register_classic,
    register_cython_api, register_interface, register_timing;

// Without the GIL, Python 3.13 can hang at exit if daemon threads have been looking up modules.
#if PY_VERSION_HEX >= 0x030e0000
PYBIND11_MODULE(_core, module, py::mod_gil_not_used()) {
#else
PYBIND11_MODULE(_core, module) {
#endif
  if (_import_array() < 0) throw py::error_already_set();
  module.attr("__version__") = PKAFAST_VERSION;
  for (Registration* add : {register_locks,
                            register_faces,
                            register_helpers,
                            register_arguments,
                            register_data,
                            register_lists,
                            register_spans,
                            register_placed,
                            register_times,
                            register_priors,
                            register_columns,
                            register_arrow,
                            register_labels,
                            register_row_keys,
                            register_lines,
                            register_sparse,
                            register_exact_summaries,
                            register_results,
                            register_estimates,
                            register_variance,
                            register_skew_kurtosis,
                            register_covariance_functions,
                            register_pairwise,
                            register_windows,
                            register_states,
                            register_moments,
                            register_standardize,
                            register_from_stats,
                            register_covariance,
                            register_errors,
                            register_exact,
                            register_window,
                            register_online,
                            register_labelled,
                            register_grouped,
                            register_grouped_scores,
                            register_grouped_covariance,
                            register_state_rows,
                            register_value,
                            register_runtime,
                            register_checksums,
                            register_classic,
                            register_cython_api,
                            register_interface,
                            register_timing})
    add(module);
}

}  // namespace pkafast
