#define PKAFAST_IMPORTS_NUMPY
#include "bindings.hpp"

namespace pkafast {

// Each is at the end of the file of its name.
using Registration = void(py::module_&);
Registration register_faces, register_arguments, register_data, register_spans, register_times,
    register_lists, register_runtime, register_float_mode, register_classic, register_cython_api,
    register_timing, register_covariance, register_labels, register_grouped_batch,
    register_group_table, register_report, register_residuals, register_exact, register_standardize,
    register_windows, register_variance, register_skew_kurtosis, register_covariance_functions,
    register_window_queue, register_sparse, register_columns, register_arrow, register_moments,
    register_function_shortcuts, register_method_shortcuts, register_fold_shortcuts;

PYBIND11_MODULE(_core, module) {
  if (_import_array() < 0) throw py::error_already_set();
  module.attr("__version__") = PKAFAST_VERSION;
  for (Registration* add : {register_faces,
                            register_arguments,
                            register_data,
                            register_spans,
                            register_times,
                            register_lists,
                            register_runtime,
                            register_float_mode,
                            register_classic,
                            register_cython_api,
                            register_timing,
                            register_covariance,
                            register_labels,
                            register_grouped_batch,
                            register_group_table,
                            register_report,
                            register_residuals,
                            register_exact,
                            register_standardize,
                            register_windows,
                            register_variance,
                            register_skew_kurtosis,
                            register_covariance_functions,
                            register_window_queue,
                            register_sparse,
                            register_columns,
                            register_arrow,
                            register_moments,
                            register_function_shortcuts,
                            register_method_shortcuts,
                            register_fold_shortcuts})
    add(module);
}

}  // namespace pkafast
