// Skewness and kurtosis, with SciPy's conventions.
#include "calls/entry.hpp"
#include "functions/results.hpp"
#include "input/opened.hpp"

namespace pkafast {
namespace {

// SciPy has one kind of error for any bad axis.
template <class Read>
PKAFAST_INLINE auto with_axis_error(py::handle axis, Read read) {
  try {
    return read();
  } catch (const py::error_already_set& error) {
    if (!error.matches(PyExc_TypeError) && !error.matches(PyExc_ValueError)) throw;
    raise_error(numpy("exceptions").attr("AxisError").ptr(), "axis={!r} is not valid: {}", axis,
                error.value());
  }
}

// Skewness has no `fisher`.
PKAFAST_INLINE Query query_of(py::handle bias, py::handle fisher) {
  return {
      fisher ? Reading::kurtosis : Reading::skew, {}, 0, is_true(bias), !fisher || is_true(fisher)};
}

Axes axes_like_scipy(py::handle axis, const Data& values) {
  return with_axis_error(axis, [&] { return values.axes(axis); });
}

// "raise" is enforced below, in SciPy's words, which callers match.
NanPolicy for_the_kernels(NanPolicy policy) {
  return policy == NanPolicy::raise ? NanPolicy::propagate : policy;
}

py::object shape_of_reduction(Reduction& input, NanPolicy policy, py::handle bias,
                              py::handle keepdims, py::handle fisher) {
  Result result(input, query_of(bias, fisher), dtype_of(result_type(input.values, false)));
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
    python::warn_like_scipy(findings, is_empty, is_constant);
  return result.shaped(input.result_shape(is_true(keepdims)));
}

// Python has streams, single numbers, and the dtypes that only SciPy knows.
__attribute__((noinline)) py::object shape_of_any(py::handle a, py::handle axis, py::handle bias,
                                                  py::handle nan_policy, py::handle keepdims,
                                                  py::handle fisher) {
  Argument numbers(a);
  const Data& values = numbers.data;
  if (!numbers.read_or_open() || values.rank() == 0 || !has_kernel(values.descr())) {
    const py::tuple of_kurtosis = fisher ? py::tuple(py::make_tuple(fisher)) : py::tuple();
    return python::like_scipy(numbers.for_opener(), axis, bias, nan_policy, keepdims, of_kurtosis);
  }
  const Axes axes = axes_like_scipy(axis, values);
  const NanPolicy policy = nan_policy_of(nan_policy);
  Reduction input(values, axes, for_the_kernels(policy));
  return shape_of_reduction(input, policy, bias, keepdims, fisher);
}

// These two serve that Python.
py::object axes_of_outline(py::handle axis, py::handle outline) {
  return as_tuple(axes_like_scipy(axis, Data::outlined(outline)));
}

py::object shape_of_opened(py::handle opened, py::handle bias, py::handle nan_policy,
                           py::handle keepdims, py::handle fisher) {
  const NanPolicy policy = nan_policy_of(nan_policy);
  Reduction input = opened_reduction(opened, for_the_kernels(policy));
  return shape_of_reduction(input, policy, bias, keepdims, fisher);
}

// Null unless the values are one run, and are so ordinary that there is nothing to warn of.
PKAFAST_INLINE py::object shape_of_run(PyArrayObject* a, py::handle axis, py::handle bias,
                                       py::handle nan_policy, py::handle keepdims,
                                       py::handle fisher) {
  Run run;
  if (!find_run(a, NanPolicy::propagate, run)) return {};
  if (!with_axis_error(axis, [&] { return reduces_all(axis, a); })) return {};
  run.omit_nan = omits_nan(nan_policy_of(nan_policy), a);
  const Query query = query_of(bias, fisher);
  const SingleResult result(a, is_true(keepdims), result_type(PyArray_TYPE(a), false));
  double fields[kMostFields];
  if (!result.is_possible() || !summarize_if_ordinary(run, fields)) return {};
  return result.of(read_cell(fields, 1, {4}, query));
}

PKAFAST_INLINE py::object skew_or_kurtosis(py::handle given, py::handle axis, py::handle bias,
                                           py::handle nan_policy, py::handle keepdims,
                                           py::handle fisher) {
  const MaybeArray a(given);
  py::object result = shape_of_run(a.array(), axis, bias, nan_policy, keepdims, fisher);
  return result ? std::move(result)
                : shape_of_any(a.object(), axis, bias, nan_policy, keepdims, fisher);
}

py::object skew_of(py::handle a, py::handle axis, py::handle bias, py::handle nan_policy,
                   py::handle keepdims) {
  return skew_or_kurtosis(a, axis, bias, nan_policy, keepdims, {});
}

py::object kurtosis_of(py::handle a, py::handle axis, py::handle fisher, py::handle bias,
                       py::handle nan_policy, py::handle keepdims) {
  return skew_or_kurtosis(a, axis, bias, nan_policy, keepdims, fisher);
}

}  // namespace

void register_skew_kurtosis(py::module_& module) {
  define<skew_of>(module, "skew");
  define<kurtosis_of>(module, "kurtosis");
  define<axes_of_outline>(module, "axes_like_scipy");
  define<shape_of_opened>(module, "skew_or_kurtosis");
}

}  // namespace pkafast
