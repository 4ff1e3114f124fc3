// Standardizes an array by an array of states, whose cells lie along the axes that are kept.
#include <algorithm>
#include <cstdlib>

#include "calls/gil.hpp"
#include "isa/dispatch.hpp"
#include "pkafast/float_mode.hpp"
#include "shortcuts/arguments.hpp"

namespace pkafast {
namespace {

// Returns false if the arrays do not fit each other.
bool set_axes(Scaling& job, PyArrayObject* states, PyArrayObject* values, AxisSet reduced,
              PyArrayObject* results) {
  int kept = 1;
  for (int i = 0; i < PyArray_NDIM(values); ++i) {
    const Index length = PyArray_DIM(values, i);
    Index cell = 0;
    if (!(reduced >> i & 1)) {
      if (kept == PyArray_NDIM(states) || PyArray_DIM(states, kept) != length) return false;
      cell = PyArray_STRIDE(states, kept++) / 8;
    }
    if (length != 1)
      job.axes[job.rank++] = {length, PyArray_STRIDE(values, i), PyArray_STRIDE(results, i), cell};
  }
  std::sort(job.axes, job.axes + job.rank, [](const ScaledAxis& a, const ScaledAxis& b) {
    return std::abs(a.result) < std::abs(b.result);
  });
  int rank = 0;
  for (const ScaledAxis* next = job.axes; next < job.axes + job.rank; ++next) {
    ScaledAxis& last = job.axes[std::max(0, rank - 1)];
    if (rank > 0 && next->value == last.value * last.length &&
        next->result == last.result * last.length && next->cell == last.cell * last.length) {
      last.length *= next->length;
    } else {
      job.axes[rank++] = *next;
    }
  }
  for (job.rank = rank; job.rank < 2;) job.axes[job.rank++] = {1, 8, 8, 0};
  return kept == PyArray_NDIM(states);
}

bool try_standardize_into(PyArrayObject* states, PyArrayObject* values, AxisSet reduced,
                          double ddof, double eps, PyArrayObject* results) {
  Scaling job;
  if (PyArray_TYPE(states) != NPY_DOUBLE || PyArray_NDIM(states) == 0 ||
      PyArray_DIM(states, 0) < kDoublesIn<Moments<>> || !describe(values, job.values) ||
      !set_axes(job, states, values, reduced, results))
    return false;
  job.results = PyArray_BYTES(results), job.float32 = PyArray_TYPE(results) == NPY_FLOAT;
  job.states = static_cast<const double*>(PyArray_DATA(states));
  job.field_stride = PyArray_STRIDE(states, 0) / 8, job.ddof = ddof, job.eps = eps;
  const ReleasedIfLarge released(PyArray_SIZE(values));
  const DefaultFloatMode mode;
  if (PyArray_SIZE(values) > 0) kernels().standardize(job);
  return true;
}

void standardize_into(py::handle states, py::handle values, AxisSet reduced, double ddof,
                      double eps, py::handle out) {
  PyArrayObject* results = as_array(out);
  const int type = PyArray_TYPE(results);
  if (!PyArray_ISBEHAVED(results) || (type != NPY_DOUBLE && type != NPY_FLOAT) ||
      !PyArray_SAMESHAPE(results, as_array(values)) ||
      !try_standardize_into(as_array(states), as_array(values), reduced, ddof, eps, results))
    throw py::value_error("the arrays do not fit");
}

// The shortcut for a small plain array: a batch, or one observation. It gives None for any other.
py::object try_standardize(py::handle states_array, py::handle batch, py::handle axes,
                           py::handle ddof_number, py::handle eps_number) {
  if (!PyArray_CheckExact(batch.ptr())) return py::none();
  PyArrayObject *const states = as_array(states_array), *const values = as_array(batch);
  const int rank = PyArray_NDIM(values);
  double ddof = 0, eps = 0;
  AxisSet reduced = 0;
  // Python says what to do if the first cell is empty.
  if (rank == 0 || PyArray_SIZE(values) >= kValuesWorthReleasing || PyArray_SIZE(states) == 0 ||
      read_as<std::int64_t>(PyArray_DATA(states)) == 0 || !read_finite(ddof_number.ptr(), ddof) ||
      !read_finite(eps_number.ptr(), eps) || eps < 0 ||
      (rank != PyArray_NDIM(states) - 1 && !read_axes(axes.ptr(), rank, reduced)))
    return py::none();
  const int type = PyArray_TYPE(values) == NPY_FLOAT ? NPY_FLOAT : NPY_DOUBLE;
  const auto results = py::reinterpret_steal<py::object>(
      PyArray_NewLikeArray(values, NPY_KEEPORDER, PyArray_DescrFromType(type), 0));
  if (!results) throw py::error_already_set();
  const bool fits = try_standardize_into(states, values, reduced, ddof, eps, as_array(results));
  return fits ? results : py::none();
}

}  // namespace

void register_standardize(py::module_& module) {
  module.def("standardize", standardize_into);
  module.def("try_standardize", try_standardize);
}

}  // namespace pkafast
