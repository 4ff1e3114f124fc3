// The entries of the mean, the variance and the deviation. Each tries three ways in turn: one run
// of values, any values with the usual options, and Python, which has NumPy's rarer conventions.
#include "calls/entry.hpp"
#include "functions/estimates.hpp"
#include "input/opened.hpp"

namespace pkafast {
namespace {

// Code that wraps NumPy's functions passes their default on.
py::handle no_value;
py::handle mean_name, var_name, std_name;

PKAFAST_INLINE py::handle unless_absent(py::handle argument, py::handle otherwise) {
  if (__builtin_expect(argument.is(otherwise), 1)) return otherwise;
  return !argument || argument.is(no_value) ? otherwise : argument;
}

__attribute__((cold, noinline)) void warn(Findings findings, bool is_mean, py::handle result,
                                          NanPolicy policy) {
  python::warn_like_numpy(findings, is_mean, result, policy == NanPolicy::omit);
}

PKAFAST_INLINE void warn_like_numpy(Findings findings, bool is_mean, py::handle result,
                                    NanPolicy policy) {
  if (findings & (kTooFew | kSawInfinity)) warn(findings, is_mean, result, policy);
}

// Whether a call asks for integer arithmetic, or drops imaginary parts.
PKAFAST_INLINE bool truncates(int type, bool is_mean, py::handle dtype, py::handle out) {
  const bool is_complex = PyTypeNum_ISCOMPLEX(type);
  const auto holds = [](int wanted, bool has_two_parts) {
    return PyTypeNum_ISCOMPLEX(wanted) || (PyTypeNum_ISFLOAT(wanted) && !has_two_parts);
  };
  if (!dtype.is_none() && !holds(as_descr(as_dtype(dtype))->type_num, is_complex)) return true;
  return !out.is_none() && !holds(PyArray_TYPE(as_array(out)), is_complex && is_mean);
}

py::object call_truncates(py::handle own, py::handle is_mean, py::handle dtype, py::handle out) {
  return py::bool_(truncates(as_descr(as_dtype(own))->type_num, is_true(is_mean), dtype, out));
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
PKAFAST_INLINE NanPolicy policy_for(bool skips_nan, int type) {
  const bool may_hold_nan = PyTypeNum_ISFLOAT(type) || PyTypeNum_ISCOMPLEX(type);
  return skips_nan && may_hold_nan ? NanPolicy::omit : NanPolicy::propagate;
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

py::object plain_mask(py::handle given) {
  py::object array = plain_array(given);
  return array && PyArray_ISBOOL(as_array(array)) ? array : py::object();
}

// Whether the `mean` argument makes the result's dtype wider than that of the values.
bool widens_result(const Options& options, const Data& mean, const Reduction& input) {
  if (!options.dtype.is_none() || !options.out.is_none() || input.policy == NanPolicy::omit)
    return false;
  if (PyFloat_CheckExact(options.mean.ptr()) || PyLong_CheckExact(options.mean.ptr())) return false;
  const int type = input.values.descr()->type_num;
  return PyTypeNum_ISFLOAT(type) && !PyArray_CanCastSafely(mean.descr()->type_num, type);
}

// The `mean` argument with a value for each cell, or null unless it plainly is that.
py::object plain_centres(const Options& options, const Reduction& input) {
  const Data given = Data::plain(options.mean);
  if (!given || input.is_complex || widens_result(options, given, input)) return {};
  const Shape own = given.shape(), cells = input.result_shape(true);
  const bool fits = own.size() <= cells.size() && product_of(own) == product_of(cells) &&
                    std::equal(own.begin(), own.end(), cells.end() - own.size());
  return fits ? with_shape(given.object(), input.kept) : py::object();
}

// Null if the call needs more than values that are ready to read, and plain options.
PKAFAST_INLINE py::object of_usual_call(Reading reading, bool skips_nan, Argument& a,
                                        const Options& options) {
  if (!options.out.is_none() && !PyArray_Check(options.out.ptr())) return {};
  Argument weights = Argument::optional(options.weights);
  Argument where(options.where.ptr() == Py_True ? py::handle() : options.where, plain_mask);
  if (!read_plainly(weights, where) || !a.read_or_open()) return {};
  const Data& values = a.data;
  if (!has_kernel(values.descr()) || (values.rank() == 0 && !options.axis.is_none())) return {};
  const bool is_mean = reading == Reading::mean;
  const int type = values.descr()->type_num;
  if (truncates(type, is_mean, options.dtype, options.out)) return {};

  const Axes axes = values.axes(options.axis);
  const Placed placed = placed_weights(weights.data, values, axes);
  Reduction input(values, axes, policy_for(skips_nan, type), placed,
                  placed_like_numpy("where", where.data, values));
  const py::object centres = options.mean.is_none() ? py::none() : plain_centres(options, input);
  if (!centres) return {};
  Estimate found = estimate(
      input, {reading, options.ddof, centres, options.dtype, options.out, options.keepdims});
  warn_like_numpy(found.findings, is_mean, found.result, input.policy);
  if (options.out.is_none()) return std::move(found.result);
  // `out` may overlap the input, and must not change if the call fails, so it is written last.
  options.out[py::ellipsis()] = found.result;
  return held(options.out);
}

py::handle name_of(Reading reading) {
  if (reading == Reading::mean) return mean_name;
  return reading == Reading::variance ? var_name : std_name;
}

__attribute__((noinline)) py::object of_more_than_a_run(Reading reading, bool skips_nan,
                                                        py::handle given, const Options& options) {
  Argument a(given, plain_numbers);
  py::object result = of_usual_call(reading, skips_nan, a, options);
  if (result) return result;
  return python::like_numpy(name_of(reading), skips_nan, a.for_opener(), options.axis,
                            options.dtype, options.out, options.ddof, options.keepdims,
                            options.where, options.mean, options.weights);
}

PKAFAST_INLINE py::object statistic_like_numpy(Reading reading, bool skips_nan, py::handle given,
                                               const Options& options) {
  const MaybeArray a(given);
  py::object result = of_run(reading, skips_nan, a.array(), options);
  if (__builtin_expect(bool(result), 1)) return result;
  return of_more_than_a_run(reading, skips_nan, a.object(), Options(options));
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
                                                  py::handle nan_policy) {
  Argument numbers(a, plain_numbers);
  Argument weights = Argument::optional(given_weights);
  if (!read_plainly(weights) || !numbers.read_or_open() || !has_kernel(numbers.data.descr()))
    return python::mean_var_like_numpy(numbers.for_opener(), axis, ddof, keepdims, given_weights,
                                       nan_policy);
  const Data& values = numbers.data;
  const Axes axes = values.axes(axis);
  Reduction input(values, axes, nan_policy_of(nan_policy),
                  placed_weights(weights.data, values, axes));
  const MeanAndVariance found = estimate_both(input, ddof, is_true(keepdims));
  warn_like_numpy(found.findings, false, found.variance, input.policy);
  return checked(PyTuple_Pack(2, found.mean.ptr(), found.variance.ptr()));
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
  return both ? std::move(both)
              : any_mean_var(a.object(), axis, ddof, keepdims, weights, nan_policy);
}

}  // namespace

void register_variance(py::module_& module) {
  mean_name = interned("mean");
  var_name = interned("var");
  std_name = interned("std");
  no_value = py::getattr(py::module_::import("numpy"), "_NoValue", py::list()).release();
  define<mean_of<false>>(module, "mean");
  define<mean_of<true>>(module, "nanmean");
  define<spread_of<Reading::variance, false>>(module, "var");
  define<spread_of<Reading::variance, true>>(module, "nanvar");
  define<spread_of<Reading::deviation, false>>(module, "std");
  define<spread_of<Reading::deviation, true>>(module, "nanstd");
  define<mean_var>(module, "mean_var");
  define<call_truncates>(module, "truncates");
}

}  // namespace pkafast
