#include "report.hpp"

#include "isa/dispatch.hpp"
#include "pkafast/float_mode.hpp"

namespace pkafast {
namespace {

struct Strided {
  const double* first;
  Index field_stride, outer, outer_stride, inner;
};

template <Statistic S>
void report_each(const Strided states, const Divisor divisor, double* out) {
  for (Index i = 0; i < states.outer; ++i) {
    const double* cells = states.first + i * states.outer_stride;
    if (states.inner > 1 && S != Statistic::state && !divisor.reliability) {
      kernels().report_cells(cells, states.field_stride, {out, states.inner, S, divisor.ddof});
      out += states.inner;
      continue;
    }
    for (Index k = 0; k < states.inner; ++k)
      *out++ = statistic_of<S>(load_cell<Moments<>>(cells, states.field_stride, k), divisor);
  }
}

// The matrix of comoments over the divisor, which all the columns share.
py::object covariance_matrix(py::handle moments, py::handle cross, double ddof, bool reliability) {
  const DefaultFloatMode mode;
  const Covariance state = covariance_of(moments, cross);
  const Index p = state.columns;
  const npy_intp shape[] = {p, p};
  py::object matrix = new_array(2, shape, NPY_DOUBLE);
  if (p == 0) return matrix;
  const double divisor = Divisor{ddof, reliability}.of(moments_of(state, 0));
  double* out = Doubles(matrix).data;
  std::vector<double> scales(p);
  for (Index i = 0; i < p; ++i) {
    const double squares = moments_of(state, i).central_sums[0].high;
    scales[i] = squares == squares ? 1 : kNan, out[i * p + i] = squares / divisor;
  }
  kernels().unpack_comoments(state.cross, scales.data(), p, divisor, kInfinity, out);
  return matrix;
}

}  // namespace

py::object report_cells(PyArrayObject* array, Statistic statistic, const Divisor& divisor) {
  const int rank = PyArray_NDIM(array);
  const auto stride = [&](int axis) { return PyArray_STRIDE(array, axis) / 8; };
  bool fits = rank > 0 && PyArray_TYPE(array) == NPY_DOUBLE && PyArray_ISBEHAVED_RO(array) &&
              PyArray_DIM(array, 0) >= kDoublesIn<Moments<>>;
  Index inner = 1;
  for (int axis = rank - 1; axis > 1; inner *= PyArray_DIM(array, axis--))
    fits &= PyArray_DIM(array, axis) == 1 || stride(axis) == inner || PyArray_SIZE(array) == 0;
  if (!fits) throw py::type_error("expected an array of states");
  Strided states{static_cast<const double*>(PyArray_DATA(array)), stride(0),
                 rank > 1 ? PyArray_DIM(array, 1) : 1, rank > 1 ? stride(1) : 0, inner};
  if (states.outer_stride == inner) states.inner *= states.outer, states.outer = 1;

  py::object result = new_array(rank - 1, PyArray_DIMS(array) + 1, NPY_DOUBLE);
  const auto report = statistic == Statistic::mean        ? report_each<Statistic::mean>
                      : statistic == Statistic::variance  ? report_each<Statistic::variance>
                      : statistic == Statistic::deviation ? report_each<Statistic::deviation>
                                                          : report_each<Statistic::state>;
  report(states, divisor, Doubles(result).data);
  return result;
}

void register_report(py::module_& module) {
  module.attr("DIVISOR") = static_cast<int>(Statistic::state);
  module.def("covariance_matrix", covariance_matrix);
  module.def("report",
             [](py::handle states, int statistic, double ddof, bool reliability, double regained) {
               const DefaultFloatMode mode;
               return report_cells(as_array(states), static_cast<Statistic>(statistic),
                                   {ddof, reliability, regained});
             });
}

}  // namespace pkafast
