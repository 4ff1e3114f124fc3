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
  if (__builtin_expect(argument.is(otherwise), 1)) return otherwise;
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

StateKind kind_for(Statistic statistic, bool has_weights) {
  return statistic == Statistic::mean && !has_weights ? StateKind::total : StateKind::moments2;
}

// Whether a result that the kernels wrote is not to be trusted, and must come from summaries.
bool needs_care(Findings findings, const double* centres) {
  return findings & (kOutOfRange | kNeedsPlan) || (centres && findings & kSawInfinity);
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
  input.request.kind = kind_for(statistic, bool(input.weights.data));
  findings = accepted(reduce_interruptibly(input.request), input.policy);
  if (needs_care(findings, centres)) return {};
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

__attribute__((cold, noinline)) void warn(Findings findings, bool is_mean, py::handle result,
                                          NanPolicy policy) {
  helper("warn_like_numpy")(findings, is_mean, result, policy == NanPolicy::omit);
}

PKAFAST_INLINE void warn_like_numpy(Findings findings, bool is_mean, py::handle result,
                                    NanPolicy policy) {
  if (findings & (kTooFew | kSawInfinity)) warn(findings, is_mean, result, policy);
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

// The arguments that follow the values. Those that were absent have their defaults.
struct Options {
  py::handle axis, dtype, out;
  bool keepdims;
  py::handle where, weights, ddof, mean;

  PKAFAST_INLINE Options(py::handle axis, py::handle dtype, py::handle out, py::handle keepdims,
                         py::handle where, py::handle weights, py::handle ddof = small_integers[0],
                         py::handle mean = Py_None)
      : axis(axis),
        dtype(dtype),
        out(out),
        keepdims(is_true(unless_absent(keepdims, Py_False))),
        where(unless_absent(where, Py_True)),
        weights(weights),
        ddof(unless_absent(ddof, small_integers[0])),
        mean(unless_absent(mean, Py_None)) {}

  PKAFAST_INLINE double checked_ddof() const { return finite_number("ddof", ddof); }
};

// The `nan` functions skip NaN in the types that can hold one.
PKAFAST_INLINE NanPolicy policy_for(bool skips_nan, int type, bool is_stream = false) {
  const bool may_hold_nan = PyTypeNum_ISFLOAT(type) || PyTypeNum_ISCOMPLEX(type) || is_stream;
  return skips_nan && may_hold_nan ? NanPolicy::omit : NanPolicy::propagate;
}

__attribute__((noinline)) py::object like_numpy(Reading reading, bool skips_nan, py::handle a,
                                                const Options& options) {
  const auto& [given_axis, given_dtype, out, keepdims, given_where, given_weights, given_ddof,
               mean] = options;
  py::handle axis = given_axis;
  const bool is_mean = reading == Reading::mean;
  if (!out.is_none() && !PyArray_Check(out.ptr()))
    bad_type("out must be an array, not {}", type_name(out));
  py::object dtype = given_dtype.is_none() ? py::object() : as_dtype(given_dtype);
  const Data weights = Data::optional(given_weights, "weights");
  const Data where =
      given_where.ptr() == Py_True ? Data() : Data(given_where, "where", kMask).whole();
  Data values = values_for(a, weights);
  if (!mean.is_none() || truncates(values, is_mean, dtype, out)) values = std::move(values).whole();
  const int type = values.descr()->type_num;
  const NanPolicy policy = policy_for(skips_nan, type, values.is_stream());
  const bool omits = policy == NanPolicy::omit;
  // Here, and only here, NumPy lets a scalar have a first axis.
  if (values.rank() == 0 && (omits || where) && PyArray_IsIntegerScalar(axis.ptr()) &&
      (axis.equal(py::int_(0)) || axis.equal(py::int_(-1))))
    axis = Py_None;
  Reduction input = reduction_of(std::move(values), axis, policy, weights, where);
  const py::object centres = mean.is_none() ? py::object() : centres_of(mean, input);

  const bool is_odd =
      (centres && centres.is_none()) || truncates(input.values, is_mean, dtype, out);
  if (!weights && (is_odd || !has_kernel(input.values.descr()))) {
    const std::string name =
        (skips_nan ? "nan" : "") + std::string(is_mean                        ? "mean"
                                               : reading == Reading::variance ? "var"
                                                                              : "std");
    return helper("by_numpy")(name, a, input.opened(), axis, given_dtype, out, keepdims,
                              given_where, is_mean ? Py_None : given_ddof, mean);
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
  const double ddof = options.checked_ddof();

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
  if (!masked) warn_like_numpy(findings, is_mean, result, input.policy);
  if (masked || is_matrix) return helper("like_subclass")(result, masked, divisors, is_matrix, out);
  if (out.is_none()) return result;
  return out[py::ellipsis()] = result, held(out);
}

// The address of a `mean` that is one float64 and has at most `rank` axes, or null.
PKAFAST_INLINE const double* single_centre(py::handle mean, int rank) {
  PyObject* const object = mean.ptr();
  if (PyFloat_CheckExact(object) || Py_TYPE(object) == &PyDoubleArrType_Type)
    return &reinterpret_cast<PyFloatObject*>(object)->ob_fval;
  if (!PyArray_CheckExact(object)) return nullptr;
  PyArrayObject* const array = as_array(mean);
  const bool is_single = PyArray_TYPE(array) == NPY_DOUBLE && PyArray_ISCARRAY_RO(array) &&
                         PyArray_NDIM(array) <= rank && PyArray_SIZE(array) == 1;
  return is_single ? static_cast<const double*>(PyArray_DATA(array)) : nullptr;
}

// NPY_VOID if its bytes are swapped.
__attribute__((noinline)) int native_type(py::handle given) {
  const py::object dtype = as_dtype(given);
  return PyArray_ISNBO(as_descr(dtype)->byteorder) ? as_descr(dtype)->type_num : NPY_VOID;
}

// The statistic of values that are one run, or null if the call needs more than that.
PKAFAST_INLINE py::object of_run(Reading reading, bool skips_nan, PyArrayObject* a,
                                 const Options& options) {
  if (!a || !options.out.is_none()) return {};
  if (!options.weights.is_none() || options.where.ptr() != Py_True) return {};
  const bool is_mean = reading == Reading::mean;
  const int own_type = PyArray_TYPE(a);
  const NanPolicy policy = policy_for(skips_nan, own_type);
  Run run;
  if (!find_run(a, policy, run)) return {};
  const int type =
      options.dtype.is_none() ? result_type(own_type, is_mean) : native_type(options.dtype);
  const SingleResult single(a, options.keepdims, type);
  if (!single.is_possible() || !reduces_all(options.axis, a)) return {};
  const double* centre = nullptr;
  if (!options.mean.is_none()) {
    centre = single_centre(options.mean, PyArray_NDIM(a));
    // With other values, the mean has a say in the result's dtype.
    if (!centre || own_type != NPY_DOUBLE) return {};
  }
  const Statistic statistic = statistic_of(reading);
  SingleResult::Room room;
  const Output output = single.output(room, statistic, options.checked_ddof(), centre);
  const Findings findings = reduce(run, kind_for(statistic, false), output);
  if (__builtin_expect(findings == 0, 1)) return single.written(room);
  if (needs_care(findings, centre)) return {};
  py::object result = single.written(room);
  warn_like_numpy(findings, is_mean, result, policy);
  return result;
}

PKAFAST_INLINE py::object statistic_like_numpy(Reading reading, bool skips_nan, py::handle given,
                                               const Options& options) {
  const MaybeArray a(given);
  py::object result = of_run(reading, skips_nan, a.array(), options);
  if (__builtin_expect(bool(result), 1)) return result;
  return like_numpy(reading, skips_nan, a.object(), Options(options));
}

template <bool SkipsNan>
PKAFAST_INLINE py::object mean_of(py::handle a, py::handle axis, py::handle dtype, py::handle out,
                                  py::handle keepdims, py::handle where, py::handle weights) {
  return statistic_like_numpy(Reading::mean, SkipsNan, a,
                              {axis, dtype, out, keepdims, where, weights});
}

__attribute__((noinline)) py::handle ddof_from(py::handle correction, py::handle ddof) {
  if (ddof.not_equal(py::int_(0)))
    bad_value("ddof and correction can't be provided simultaneously.");
  return correction;
}

template <Reading Spread, bool SkipsNan>
PKAFAST_INLINE py::object spread_of(py::handle a, py::handle axis, py::handle dtype, py::handle out,
                                    py::handle ddof, py::handle keepdims, py::handle where,
                                    py::handle mean, py::handle correction, py::handle weights) {
  if (!unless_absent(correction, Py_None).is_none()) ddof = ddof_from(correction, ddof);
  return statistic_like_numpy(Spread, SkipsNan, a,
                              {axis, dtype, out, keepdims, where, weights, ddof, mean});
}

__attribute__((noinline)) py::object any_mean_var(py::handle a, py::handle axis, double ddof,
                                                  py::handle keepdims, py::handle given_weights,
                                                  NanPolicy policy) {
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
                        PyArray_Check(a.ptr()) ? a : values.object(),
                        {axis, Py_None, Py_None, keepdims, Py_True, for_both.object(), lost});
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
  warn_like_numpy(findings, false, variances, input.policy);
  return checked(PyTuple_Pack(2, means.ptr(), variances.ptr()));
}

// Null if the values are not one run, or need more than the kernels.
PKAFAST_INLINE py::object mean_var_of_run(PyArrayObject* a, py::handle axis, double ddof,
                                          py::handle keepdims, NanPolicy policy) {
  Run run;
  if (!find_run(a, policy, run) || !reduces_all(axis, a)) return {};
  const SingleResult single(a, is_true(keepdims), result_type(PyArray_TYPE(a), true));
  if (!single.is_possible()) return {};
  SingleResult::Room room;
  const Output output = single.output(room, Statistic::mean_and_variance, ddof);
  const Findings findings = accepted(reduce(run, StateKind::moments2, output), policy);
  if (needs_care(findings, nullptr)) return {};
  const py::object mean = single.written(room, 0), variance = single.written(room, 1);
  warn_like_numpy(findings, false, variance, policy);
  return checked(PyTuple_Pack(2, mean.ptr(), variance.ptr()));
}

py::object mean_var(py::handle given, py::handle axis, py::handle given_ddof, py::handle keepdims,
                    py::handle weights, py::handle nan_policy) {
  const NanPolicy policy = nan_policy_of(nan_policy);
  const double ddof = finite_number("ddof", given_ddof);
  const MaybeArray a(given);
  py::object both =
      weights.is_none() ? mean_var_of_run(a.array(), axis, ddof, keepdims, policy) : py::object();
  return both ? std::move(both) : any_mean_var(a.object(), axis, ddof, keepdims, weights, policy);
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
