// What every file of the extension module shares.
#pragma once

#include <pybind11/pybind11.h>

#define NPY_NO_DEPRECATED_API NPY_2_0_API_VERSION
#define NPY_TARGET_VERSION NPY_2_0_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL pkafast_numpy_api
#if !defined(PKAFAST_IMPORTS_NUMPY)
#define NO_IMPORT_ARRAY
#endif
#include <numpy/arrayobject.h>
#include <numpy/arrayscalars.h>

namespace pkafast {

namespace py = pybind11;

void register_runtime(py::module_& module);
void register_float_mode(py::module_& module);
void register_classic(py::module_& module);
void register_cython_api(py::module_& module);
void register_timing(py::module_& module);
void register_covariance(py::module_& module);
void register_labels(py::module_& module);
void register_grouped_batch(py::module_& module);
void register_group_table(py::module_& module);
void register_report(py::module_& module);
void register_residuals(py::module_& module);
void register_exact(py::module_& module);
void register_standardize(py::module_& module);
void register_moving(py::module_& module);
void register_window_queue(py::module_& module);
void register_sparse(py::module_& module);
void register_columns(py::module_& module);
void register_arrow(py::module_& module);
void register_lists(py::module_& module);
void register_moments(py::module_& module);
void register_function_shortcuts(py::module_& module);
void register_method_shortcuts(py::module_& module);
void register_fold_shortcuts(py::module_& module);

}  // namespace pkafast
