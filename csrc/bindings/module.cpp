#define PKAFAST_IMPORTS_NUMPY
#include "bindings.hpp"

PYBIND11_MODULE(_core, module) {
  if (_import_array() < 0) throw pybind11::error_already_set();
  module.attr("__version__") = PKAFAST_VERSION;
  pkafast::register_runtime(module);
  pkafast::register_classic(module);
  pkafast::register_cython_api(module);
  pkafast::register_timing(module);
  pkafast::register_covariance(module);
  pkafast::register_labels(module);
  pkafast::register_grouped_batch(module);
  pkafast::register_group_table(module);
  pkafast::register_report(module);
  pkafast::register_residuals(module);
  pkafast::register_exact(module);
  pkafast::register_standardize(module);
  pkafast::register_moving(module);
  pkafast::register_window_queue(module);
  pkafast::register_sparse(module);
  pkafast::register_columns(module);
  pkafast::register_arrow(module);
  pkafast::register_lists(module);
  pkafast::register_moments(module);
  pkafast::register_function_shortcuts(module);
  pkafast::register_method_shortcuts(module);
  pkafast::register_fold_shortcuts(module);
}
