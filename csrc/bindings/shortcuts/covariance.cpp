// Shortcuts for pkafast.cov and pkafast.corrcoef of a narrow table.
#include <cmath>

#include "calls/gil.hpp"
#include "isa/dispatch.hpp"
#include "pkafast/moments.hpp"
#include "shortcuts/shortcut.hpp"

namespace pkafast {
namespace {

// Longer input goes to Python, which looks out for Ctrl-C between its parts.
constexpr Index kMostValues = Index{1} << 24;

// NaN that means "missing" is not looked for yet, because it is rare and looking is slow.
bool read_variables(const PlainInput& input, bool in_rows, ColumnGroup& group) {
  Request request;
  if (!input.set(request, kAllAxes) || request.rank < 1 || request.rank > 2) return false;
  if (request.inputs[kValues].type == Type::long_double) return false;
  if (request.rank == 2 && in_rows) std::swap(request.axes[0], request.axes[1]);
  request.omit_nan = false;
  group = column_group(request);
  return group.rows.length >= 2 && group.columns.length > 0;
}

// Gives the first column a plain vector of weights, one for each row.
bool read_weights(PyObject* object, ColumnGroup& group) {
  if (!PyArray_CheckExact(object)) return false;
  PyArrayObject* weights = as_array(object);
  if (PyArray_NDIM(weights) != 1 || PyArray_DIM(weights, 0) != group.rows.length) return false;
  group.rows.stride[kWeights] = PyArray_STRIDE(weights, 0);
  return describe(weights, group.inputs[kWeights]) && PyArray_TYPE(weights) != NPY_LONGDOUBLE;
}

// NaN where it takes care to tell whether any freedom is left.
double divisor_of(const Moments<>& column, double ddof, bool reliability) {
  const double weight = column.weight.high;
  const double divisor = degrees_of_freedom(
      column, reliability ? ddof * (weight_products(column).squares / weight) : ddof);
  return weight > 0 && divisor > weight / 16 ? divisor : kNan;
}

template <bool Correlation>
PyObject* matrix(const Call& call) {
  PyObject* given[7] = {};
  const auto& name = keywords();
  if (!(Correlation ? call.bind({nullptr, name.y, name.rowvar}, 3, given)
                    : call.bind({nullptr, name.y, name.rowvar, name.bias, name.ddof, name.fweights,
                                 name.aweights},
                                7, given)))
    return nullptr;
  for (int i : {1, 4, 5, 6}) given[i] = given[i] == Py_None ? nullptr : given[i];
  const auto [m, y, rowvar, bias, given_ddof, fweights, aweights] = given;
  bool in_rows = true, biased = false;
  if (!read_flag(rowvar, in_rows) || !read_flag(bias, biased)) return nullptr;
  double ddof = biased ? 0 : 1;
  if (!read_finite(given_ddof, ddof) || ddof != std::floor(ddof)) return nullptr;

  const PlainInput inputs[] = {PlainInput(m, call.opened), PlainInput(y)};
  if (!inputs[0].is_labelled_like(inputs[1])) return nullptr;
  ColumnGroup groups[2];
  Table table{groups, y ? 2 : 1, 0};
  for (Index i = 0; i < table.group_count; ++i) {
    if (!read_variables(inputs[i], in_rows, groups[i])) return nullptr;
    if (groups[i].rows.length != groups[0].rows.length) return nullptr;
    table.columns += groups[i].columns.length;
  }
  const Index p = table.columns, rows = groups[0].rows.length;
  if (p > kernels().narrow_table || rows > kMostValues / p) return nullptr;
  if (aweights && (fweights || !read_weights(aweights, groups[0]))) return nullptr;
  if (fweights && !(read_weights(fweights, groups[0]) && PyArray_ISINTEGER(as_array(fweights))))
    return nullptr;

  const OwnCovariance own(p);
  const Covariance& state = own;
  {
    const ReleasedIfLarge released(rows * p);
    const bool nan_spreads = !inputs[0].is_piece() && !inputs[1].is_piece();
    if (fold_table(table, state) & ~(nan_spreads ? +kSawNan : 0)) return nullptr;
  }
  const double divisor = divisor_of(moments_of(state, 0), Correlation ? 1 : ddof, aweights);
  if (std::isnan(divisor)) return nullptr;
  const npy_intp shape[] = {p, p};
  py::object result = new_array(p > 1 ? 2 : 0, shape, NPY_DOUBLE);
  double *out = Doubles(result).data, scales[kWidestTable];
  for (Index i = 0; i < p; ++i) {
    const double squares = moments_of(state, i).central_sums[0].high;
    if (std::isinf(squares / divisor) || (Correlation && squares == 0)) return nullptr;
    scales[i] = Correlation || std::isnan(squares) ? std::sqrt(squares) : 1;
    out[i * p + i] = squares / (Correlation ? squares : divisor);
  }
  kernels().unpack_comoments(state.cross, scales, p, Correlation ? 1 : divisor,
                             Correlation ? 1 : kInfinity, out);
  return Correlation && p == 1 ? float64_scalar(*out) : result.release().ptr();
}

}  // namespace

void add_covariance_shortcuts(Definers& definers) {
  definers.insert(
      {{"cov", Shortcut<matrix<false>>::define}, {"corrcoef", Shortcut<matrix<true>>::define}});
}

}  // namespace pkafast
