// Skewness and kurtosis, with SciPy's conventions.
#include "calls/entry.hpp"
#include "functions/results.hpp"

namespace pkafast {
namespace {

void require_axes(const Data& values, py::handle axis) {
  try {
    values.axes(axis);
  } catch (const py::error_already_set& error) {
    if (!error.matches(PyExc_TypeError) && !error.matches(PyExc_ValueError)) throw;
    refuse(numpy("exceptions").attr("AxisError").ptr(), "axis={!r} is not valid: {}", axis,
           error.value());
  }
}

// Skewness has no `fisher`.
py::object like_scipy(py::handle a, py::handle axis, py::handle bias, py::handle nan_policy,
                      py::handle keepdims, py::handle fisher) {
  Data values(a, "values", kAnything);
  const int type = values.descr()->type_num;
  if (PyTypeNum_ISCOMPLEX(type) || type == NPY_LONGDOUBLE) {
    const py::tuple more = fisher ? py::tuple(py::make_tuple(fisher)) : py::tuple();
    return helper("by_scipy")(std::move(values).whole().object(), axis, bias, nan_policy, keepdims,
                              *more);
  }
  if (values.rank() == 0)
    values =
        Data((values.is_container() ? values.object().attr("to_numpy")() : held(values.object()))
                 .attr("reshape")(1));
  if (!has_kernel(values.descr())) values = Data(std::move(values).whole().object());
  require_axes(values, axis);
  // "raise" is enforced below, in SciPy's words, which callers match.
  const NanPolicy policy = nan_policy_of(nan_policy);
  Reduction input =
      reduction_of(values, axis, policy == NanPolicy::raise ? NanPolicy::propagate : policy);
  const Query query{
      fisher ? Reading::kurtosis : Reading::skew, {}, 0, is_true(bias), !fisher || is_true(fisher)};
  Result result(input, query, dtype_of(result_type(input.values, false)));
  bool is_empty = false, is_constant = false;
  const Findings findings = each_summary(input, {4}, [&](const Scaled& summary, py::handle cells) {
    if (policy == NanPolicy::raise && summary.findings & kSawNan)
      bad_value("The input contains nan values: nan_policy='raise' refuses NaN");
    result.take(summary, cells);
    for (Index i = 0; i < summary.cells.count; ++i) {
      const Moments<> cell = summary.cells[i];
      is_empty |= cell.count == 0;
      is_constant |= cell.central_sums[0].high == 0 && cell.count > 1 && mean(cell) != 0;
    }
  });
  if (is_empty || is_constant || findings & kSawInfinity)
    helper("warn_like_scipy")(findings, is_empty, is_constant);
  return result.shaped(input.result_shape(is_true(keepdims)));
}

}  // namespace

void register_skew_kurtosis(py::module_& module) { define<like_scipy>(module, "skew_or_kurtosis"); }

}  // namespace pkafast
