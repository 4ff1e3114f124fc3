// The mean, the variance and the deviation, with NumPy's conventions.
#include <cmath>

#include "calls/entry.hpp"
#include "calls/gil.hpp"
#include "functions/results.hpp"

namespace pkafast {
namespace {

py::object plain_mask(py::handle given) {
  if (given.is_none() || (PyArray_Check(given.ptr()) && !PyArray_ISBOOL(as_array(given))))
    bad_type("where must be boolean, not {}", py::getattr(given, "dtype", py::none()));
  py::object array = plain_array(given);
  return array && PyArray_ISBOOL(as_array(array)) ? array : py::object();
}

const Kind kMask{plain_mask, "open_mask"};

// Code that wraps NumPy's functions passes their default on.
py::handle no_value;

PKAFAST_INLINE py::handle unless_absent(py::handle argument, py::handle otherwise) {
  return !argument || argument.is(no_value) ? otherwise : argument;
}

bool is_masked(py::handle a) {
  return !PyArray_CheckExact(a.ptr()) && PyArray_Check(a.ptr()) &&
         is_true(helper("is_masked_array")(a));
}

// NumPy knows no weights, nor pandas.NA, so objects are then read as numbers.
PKAFAST_INLINE Data values_for(py::handle a, const Data& weights) {
  Data values(a, "values", kAnything);
  if (has_kernel(values.descr())) return values;
  return values.with(helper("for_kernels")(values.object(), a, bool(weights)));
}

// Has the kernels write a result themselves, which spares its summaries. They can if the input is
// one piece. Returns null if they cannot, or if the values turn out to be too large or small.
PKAFAST_INLINE py::object evaluate(Reduction& input, Statistic statistic, double ddof,
                                   const double* centres, const Shape& shape, int type,
                                   Findings& findings) {
  const bool is_mean = statistic == Statistic::mean;
  const int parts = input.is_complex && is_mean && PyTypeNum_ISCOMPLEX(type)
                        ? type - NPY_CFLOAT + NPY_FLOAT
                        : type;
  if ((parts != NPY_DOUBLE && parts != NPY_FLOAT) || (input.is_complex && parts == type) ||
      shape.size() > NPY_MAXDIMS || input.values.is_stream() || !input.is_whole())
    return {};
  const bool is_number = shape.empty() && type == NPY_DOUBLE;
  py::object result = is_number ? float64_scalar(0) : new_array(shape.size(), shape.data(), type);
  void* data =
      is_number ? &PyArrayScalar_VAL(result.ptr(), Double) : PyArray_DATA(as_array(result));
  Output& output = input.request.output;
  output = {data, output.cells, statistic, ddof, parts == NPY_FLOAT, centres};
  input.request.kind = is_mean && !input.weights.data ? StateKind::total : StateKind::moments2;
  findings = accepted(reduce_interruptibly(input.request), input.policy);
  const bool needs_care = findings & kOutOfRange || (centres && findings & kSawInfinity);
  if (needs_care) return {};
  return is_number ? std::move(result) : Result::reshaped(std::move(result), shape);
}

// Fills results from the summaries, with deviations from the `centres` if they are given.
Findings estimate(Reduction& input, bool is_mean, double ddof, py::handle centres,
                  std::initializer_list<Result*> results) {
  const bool is_sparse =
      input.values.is_container() && py::hasattr(input.values.object(), "compressed");
  const bool is_plain_sum = is_mean && !input.weights.data && !is_sparse;
  return each_summary(input, {is_plain_sum ? 1 : 2}, [&](Scaled& summary, py::handle slab) {
    const Cells& cells = summary.cells;
    for (Index i = 0; i < cells.count; ++i) {
      if (std::isnan(
              read_cell(cells.data() + i, cells.count, cells.layout, {Reading::divisor, {ddof}})))
        summary.findings |= kTooFew;
    }
    if (centres) {
      const py::tuple halves = helper("halves_of_centres")(centres, or_none(slab));
      require_size(Doubles(halves[0]).size, cells.count);
      summary.recentre(Doubles(halves[0]).data, Doubles(halves[1]).data);
    }
    for (Result* result : results) {
      if (result) result->take(summary, slab);
    }
  });
}

void warn_like_numpy(Findings findings, bool is_mean, py::handle result, const Reduction& input) {
  if (findings & (kTooFew | kSawInfinity))
    helper("warn_like_numpy")(findings, is_mean, result, input.policy == NanPolicy::omit);
}

// NumPy's `mean` argument as an array with a value for each cell, or None if it is not like that.
py::object centres_of(py::handle mean, Reduction& input) {
  const Data given = Data(mean, "mean", kAnything).whole();
  if (!given.is_container() && !input.is_complex && PyArray_TYPE(given.array()) == NPY_DOUBLE) {
    const Shape own = given.shape(), cells = input.result_shape(true);
    if (own.size() <= cells.size() &&
        std::equal(own.begin(), own.end(), cells.end() - own.size()) &&
        product_of(own) == product_of(cells))
      return with_shape(given.object(), input.kept);
  }
  const bool has_labels =
      given.is_container() && is_true(given.object().attr("caption").attr("is_labelled"));
  const py::object places =
      has_labels ? placed_like_numpy(given, input.values).places.tuple() : py::none();
  return helper("centres_of")(given.object(), places, input.opened());
}

// Whether a call asks for integer arithmetic, or drops imaginary parts.
PKAFAST_INLINE bool truncates(const Data& values, bool is_mean, py::handle dtype, py::handle out) {
  const bool is_complex = PyTypeNum_ISCOMPLEX(values.descr()->type_num);
  const auto holds = [](int type, bool has_two_parts) {
    return PyTypeNum_ISCOMPLEX(type) || (PyTypeNum_ISFLOAT(type) && !has_two_parts);
  };
  return (dtype && !holds(as_descr(dtype)->type_num, is_complex)) ||
         (is_given(out) && !holds(PyArray_TYPE(as_array(out)), is_complex && is_mean));
}

py::object like_numpy(Reading reading, bool skips_nan, py::handle a, py::handle axis,
                      py::handle given_dtype, py::handle out, py::handle given_keepdims,
                      py::handle given_where, py::handle given_weights, py::handle given_ddof = {},
                      py::handle mean = Py_None) {
  const bool is_mean = reading == Reading::mean,
             keepdims = is_true(unless_absent(given_keepdims, Py_False));
  given_where = unless_absent(given_where, Py_True), mean = unless_absent(mean, Py_None);
  if (!out.is_none() && !PyArray_Check(out.ptr()))
    bad_type("out must be an array, not {}", type_name(out));
  py::object dtype = given_dtype.is_none() ? py::object() : as_dtype(given_dtype);
  const Data weights = Data::optional(given_weights, "weights");
  const Data where =
      given_where.ptr() == Py_True ? Data() : Data(given_where, "where", kMask).whole();
  Data values = values_for(a, weights);
  if (!mean.is_none() || truncates(values, is_mean, dtype, out)) values = std::move(values).whole();
  const int type = values.descr()->type_num;
  const bool omits =
      skips_nan && (PyTypeNum_ISFLOAT(type) || PyTypeNum_ISCOMPLEX(type) || values.is_stream());
  // Here, and only here, NumPy lets a scalar have a first axis.
  if (values.rank() == 0 && (omits || where) && PyArray_IsIntegerScalar(axis.ptr()) &&
      (axis.equal(py::int_(0)) || axis.equal(py::int_(-1))))
    axis = Py_None;
  Reduction input = reduction_of(std::move(values), axis,
                                 omits ? NanPolicy::omit : NanPolicy::propagate, weights, where);
  const py::object centres = mean.is_none() ? py::object() : centres_of(mean, input);

  const bool is_odd =
      (centres && centres.is_none()) || truncates(input.values, is_mean, dtype, out);
  if (!weights && (is_odd || !has_kernel(input.values.descr()))) {
    const std::string name =
        (skips_nan ? "nan" : "") + std::string(is_mean                        ? "mean"
                                               : reading == Reading::variance ? "var"
                                                                              : "std");
    return helper("by_numpy")(name, a, input.opened(), axis, given_dtype, out, keepdims,
                              given_where, or_none(given_ddof), mean);
  }
  if (is_odd)
    bad_type(
        "with weights, dtype and out must be floating point, and the mean argument must have one "
        "value per result");

  const bool is_subclass = input.values.is_container() && PyArray_Check(a.ptr()),
             masked = is_masked(a);
  const bool is_matrix =
      is_subclass && (!axis.is_none() || keepdims) && is_true(helper("is_matrix")(a));
  const Shape shape = input.result_shape(keepdims || is_matrix);
  if (!out.is_none()) {
    if (shape_of(as_array(out)) != shape)
      bad_value("out has shape {}, but the result has shape {}", out.attr("shape"),
                as_tuple(shape));
    dtype = held(reinterpret_cast<PyObject*>(PyArray_DESCR(as_array(out))));
  } else if (!omits && (masked || (centres && !dtype && PyArray_TYPE(as_array(centres)) != type))) {
    dtype = helper("widened")(or_none(dtype), dtype_of(result_type(input.values, is_mean)),
                              input.opened(), mean, masked, is_mean);
  } else if (!dtype) {
    dtype = dtype_of(result_type(input.values, is_mean));
  }
  const double ddof = given_ddof ? finite_number("ddof", given_ddof) : 0;

  // `out` may overlap the input, and must not change if the call fails, so it is written last.
  Findings findings = 0;
  py::object result, divisors = py::none();
  const bool has_doubles = centres && PyArray_TYPE(as_array(centres)) == NPY_DOUBLE &&
                           PyArray_ISCARRAY_RO(as_array(centres));
  if (PyArray_ISNBO(as_descr(dtype)->byteorder) && (!centres || has_doubles)) {
    result = evaluate(input, statistic_of(reading), ddof, centres ? Doubles(centres).data : nullptr,
                      shape, as_descr(dtype)->type_num, findings);
  }
  if (!result || (masked && findings & kTooFew)) {
    Result own(input, {reading, {ddof}}, dtype),
        freedom(input, {Reading::divisor, {ddof}}, dtype_of(NPY_DOUBLE));
    findings = estimate(input, is_mean, ddof, centres, {&own, masked ? &freedom : nullptr});
    result = own.shaped(shape);
    if (masked) divisors = freedom.shaped(shape);
  }
  if (input.request.output.cells == 0 && !omits && !where) {
    double per_cell = 1;
    for (int i = 0; i < input.axes.count; ++i) per_cell *= input.values.length(input.axes.order[i]);
    findings = per_cell <= ddof ? +kTooFew : 0;
  }
  if (!masked) warn_like_numpy(findings, is_mean, result, input);
  if (masked || is_matrix) return helper("like_subclass")(result, masked, divisors, is_matrix, out);
  if (out.is_none()) return result;
  return out[py::ellipsis()] = result, held(out);
}

template <bool SkipsNan>
py::object mean_of(py::handle a, py::handle axis, py::handle dtype, py::handle out,
                   py::handle keepdims, py::handle where, py::handle weights) {
  return like_numpy(Reading::mean, SkipsNan, a, axis, dtype, out, keepdims, where, weights);
}

template <Reading Spread, bool SkipsNan>
py::object spread_of(py::handle a, py::handle axis, py::handle dtype, py::handle out,
                     py::handle ddof, py::handle keepdims, py::handle where, py::handle mean,
                     py::handle correction, py::handle weights) {
  if (correction = unless_absent(correction, Py_None);
      !correction.is_none() && ddof.not_equal(py::int_(0)))
    bad_value("ddof and correction can't be provided simultaneously.");
  ddof = unless_absent(correction.is_none() ? ddof : correction, {});
  return like_numpy(Spread, SkipsNan, a, axis, dtype, out, keepdims, where, weights, ddof, mean);
}

py::object mean_var(py::handle a, py::handle axis, py::handle given_ddof, py::handle keepdims,
                    py::handle given_weights, py::handle nan_policy) {
  const NanPolicy policy = nan_policy_of(nan_policy);
  const double ddof = finite_number("ddof", given_ddof);
  const Data weights = Data::optional(given_weights, "weights"), values = values_for(a, weights);
  Findings findings = 0;
  if ((!weights && !has_kernel(values.descr())) || is_masked(a)) {
    // These have conventions of their own, so each statistic takes its usual way.
    if (policy == NanPolicy::raise) {
      Reduction all =
          reduction_of(values.with(helper("as_numeric_batch")(values.object())), Py_None, policy);
      summarize(all, {}, findings);
    }
    const Data for_both = Data(weights).whole();
    const auto apart = [&](Reading reading, py::handle lost) {
      return like_numpy(reading, policy == NanPolicy::omit,
                        PyArray_Check(a.ptr()) ? a : values.object(), axis, Py_None, Py_None,
                        keepdims, Py_True, for_both.object(), lost);
    };
    const py::object means = apart(Reading::mean, {});
    return py::make_tuple(means, apart(Reading::variance, py::float_(ddof)));
  }
  Reduction input = reduction_of(values, axis, policy, weights);
  const Shape shape = input.result_shape(is_true(keepdims));
  const int type = result_type(input.values, true);
  py::object means, variances;
  if (const py::object both = evaluate(input, Statistic::mean_and_variance, ddof, nullptr,
                                       shape.stacked(2), type, findings)) {
    means = checked(PySequence_GetItem(both.ptr(), 0)),
    variances = checked(PySequence_GetItem(both.ptr(), 1));
  } else {
    Result first(input, {Reading::mean}, dtype_of(type));
    Result second(input, {Reading::variance, {ddof}}, dtype_of(result_type(input.values, false)));
    findings = estimate(input, false, ddof, {}, {&first, &second});
    means = first.shaped(shape), variances = second.shaped(shape);
  }
  warn_like_numpy(findings, false, variances, input);
  return checked(PyTuple_Pack(2, means.ptr(), variances.ptr()));
}

}  // namespace

void register_variance(py::module_& module) {
  no_value = py::getattr(py::module_::import("numpy"), "_NoValue", py::list()).release();
  define<mean_of<false>>(module, "mean");
  define<mean_of<true>>(module, "nanmean");
  define<spread_of<Reading::variance, false>>(module, "var");
  define<spread_of<Reading::variance, true>>(module, "nanvar");
  define<spread_of<Reading::deviation, false>>(module, "std");
  define<spread_of<Reading::deviation, true>>(module, "nanstd");
  define<mean_var>(module, "mean_var");
  module.attr("SAW_NAN") = +kSawNan, module.attr("SAW_INFINITY") = +kSawInfinity;
  module.attr("BAD_WEIGHT") = +kBadWeight, module.attr("TOO_FEW") = +kTooFew;
}

}  // namespace pkafast
