#include "functions/estimates.hpp"

#include <cmath>

#include "calls/entry.hpp"
#include "calls/gil.hpp"
#include "input/opened.hpp"

namespace pkafast {
namespace {

// The type of the numbers that the kernels would write for a result, or NPY_VOID if they cannot.
PKAFAST_INLINE int written_type(const Reduction& input, Statistic statistic, int type) {
  if (input.is_complex) {
    if (statistic != Statistic::mean || !PyTypeNum_ISCOMPLEX(type)) return NPY_VOID;
    type += NPY_FLOAT - NPY_CFLOAT;
  }
  return type == NPY_DOUBLE || type == NPY_FLOAT ? type : NPY_VOID;
}

// Has the kernels write a result themselves, which spares its summaries. They can if the input is
// one piece. Returns null if they cannot, or if the values turn out to be too large or small.
PKAFAST_INLINE py::object written_by_kernels(Reduction& input, Statistic statistic, double ddof,
                                             const double* centres, const Shape& shape, int type,
                                             Findings& findings) {
  const int written = written_type(input, statistic, type);
  if (written == NPY_VOID || shape.size() > NPY_MAXDIMS) return {};
  if (input.values.is_stream() || !input.is_whole()) return {};
  const bool is_number = shape.empty() && type == NPY_DOUBLE;
  py::object result = is_number ? float64_scalar(0) : new_array(shape.size(), shape.data(), type);
  void* data =
      is_number ? &PyArrayScalar_VAL(result.ptr(), Double) : PyArray_DATA(as_array(result));
  Output& output = input.request.output;
  output = {data, output.cells, statistic, ddof, written == NPY_FLOAT, centres};
  input.request.kind = kind_for(statistic, bool(input.weights.data));
  findings = accepted(reduce_interruptibly(input.request), input.policy);
  if (needs_care(findings, centres)) return {};
  return is_number ? std::move(result) : Result::reshaped(std::move(result), shape);
}

bool has_too_few(const Cells& cells, double ddof) {
  for (Index i = 0; i < cells.count; ++i) {
    const double divisor =
        read_cell(cells.data() + i, cells.count, cells.layout, {Reading::divisor, {ddof}});
    if (std::isnan(divisor)) return true;
  }
  return false;
}

// Fills results from the summaries, with deviations from the `centres` unless they are None.
Findings fill_from_summaries(Reduction& input, bool is_mean, double ddof, py::handle centres,
                             std::initializer_list<Result*> results) {
  const bool is_plain_sum = is_mean && !input.weights.data && !input.values.is_sparse();
  return each_summary(input, {is_plain_sum ? 1 : 2}, [&](Scaled& summary, py::handle slab) {
    if (has_too_few(summary.cells, ddof)) summary.findings |= kTooFew;
    if (!centres.is_none()) {
      const py::tuple halves = python::halves_of_centres(centres, or_none(slab));
      require_size(Doubles(halves[0]).size, summary.cells.count);
      summary.recentre(Doubles(halves[0]).data, Doubles(halves[1]).data);
    }
    for (Result* result : results) {
      if (result) result->take(summary, slab);
    }
  });
}

PKAFAST_INLINE py::object dtype_for(const Goal& goal, const Data& values, const Shape& shape) {
  if (!goal.out.is_none()) {
    PyArrayObject* const out = as_array(goal.out);
    if (shape_of(out) != shape)
      bad_value("out has shape {}, but the result has shape {}", as_tuple(shape_of(out)),
                as_tuple(shape));
    return held(reinterpret_cast<PyObject*>(PyArray_DESCR(out)));
  }
  if (!goal.dtype.is_none()) return as_dtype(goal.dtype);
  return dtype_of(result_type(values, goal.reading == Reading::mean));
}

// Null unless the kernels can read the centres where they lie.
PKAFAST_INLINE const double* doubles_in(py::handle centres, Index cells) {
  if (centres.is_none()) return nullptr;
  PyArrayObject* const array = as_array(centres);
  require_size(PyArray_SIZE(array), cells);
  const bool is_plain = PyArray_TYPE(array) == NPY_DOUBLE && PyArray_ISCARRAY_RO(array);
  return is_plain ? static_cast<const double*>(PyArray_DATA(array)) : nullptr;
}

// NumPy warns of short lines even if there are none.
Findings findings_without_cells(const Reduction& input, double ddof) {
  double per_cell = 1;
  for (int i = 0; i < input.axes.count; ++i) per_cell *= input.values.length(input.axes.order[i]);
  return per_cell <= ddof ? +kTooFew : 0;
}

}  // namespace

Estimate estimate(Reduction& input, const Goal& goal) {
  const Shape shape = input.result_shape(goal.keepdims);
  const py::object dtype = dtype_for(goal, input.values, shape);
  const double ddof = finite_number("ddof", goal.ddof);
  const double* const centres = doubles_in(goal.centres, input.request.output.cells);
  Estimate found;
  if (PyArray_ISNBO(as_descr(dtype)->byteorder) && (centres || goal.centres.is_none())) {
    found.result = written_by_kernels(input, statistic_of(goal.reading), ddof, centres, shape,
                                      as_descr(dtype)->type_num, found.findings);
  }
  if (!found.result || (goal.wants_divisors && found.findings & kTooFew)) {
    Result own(input, {goal.reading, {ddof}}, dtype);
    Result divisors(input, {Reading::divisor, {ddof}}, dtype_of(NPY_DOUBLE));
    found.findings = fill_from_summaries(input, goal.reading == Reading::mean, ddof, goal.centres,
                                         {&own, goal.wants_divisors ? &divisors : nullptr});
    found.result = own.shaped(shape);
    if (goal.wants_divisors) found.divisors = divisors.shaped(shape);
  }
  if (input.request.output.cells == 0 && input.policy != NanPolicy::omit && !input.where.data)
    found.findings = findings_without_cells(input, ddof);
  return found;
}

MeanAndVariance estimate_both(Reduction& input, double ddof, bool keepdims) {
  const Shape shape = input.result_shape(keepdims);
  const int type = result_type(input.values, true);
  MeanAndVariance found;
  const py::object both = written_by_kernels(input, Statistic::mean_and_variance, ddof, nullptr,
                                             shape.stacked(2), type, found.findings);
  if (both) {
    found.mean = checked(PySequence_GetItem(both.ptr(), 0));
    found.variance = checked(PySequence_GetItem(both.ptr(), 1));
    return found;
  }
  Result means(input, {Reading::mean}, dtype_of(type));
  Result variances(input, {Reading::variance, {ddof}}, dtype_of(result_type(input.values, false)));
  found.findings = fill_from_summaries(input, false, ddof, Py_None, {&means, &variances});
  found.mean = means.shaped(shape);
  found.variance = variances.shaped(shape);
  return found;
}

namespace {

// These two serve pkafast._functions.numpy_conventions.
py::object estimate_opened(py::handle opened, py::handle policy, py::handle statistic,
                           py::handle ddof, py::handle centres, py::handle dtype, py::handle out,
                           py::handle keepdims, py::handle wants_divisors) {
  static constexpr const char* kNames[] = {"mean", "var", "std"};
  static constexpr Reading kReadings[] = {Reading::mean, Reading::variance, Reading::deviation};
  const Reading reading = kReadings[one_of("statistic", statistic, kNames, std::size(kNames))];
  Reduction input = opened_reduction(opened, nan_policy_of(policy));
  const Estimate found = estimate(
      input, {reading, ddof, centres, dtype, out, is_true(keepdims), is_true(wants_divisors)});
  return py::make_tuple(found.result, found.findings, or_none(found.divisors));
}

py::object estimate_both_opened(py::handle opened, py::handle policy, py::handle ddof,
                                py::handle keepdims) {
  Reduction input = opened_reduction(opened, nan_policy_of(policy));
  const MeanAndVariance found =
      estimate_both(input, finite_number("ddof", ddof), is_true(keepdims));
  return py::make_tuple(found.mean, found.variance, found.findings);
}

}  // namespace

void register_estimates(py::module_& module) {
  define<estimate_opened>(module, "estimate");
  define<estimate_both_opened>(module, "estimate_both");
  module.attr("SAW_NAN") = +kSawNan;
  module.attr("SAW_INFINITY") = +kSawInfinity;
  module.attr("BAD_WEIGHT") = +kBadWeight;
  module.attr("TOO_FEW") = +kTooFew;
}

}  // namespace pkafast
