// Shortcuts for pkafast.cov and pkafast.corrcoef of a few variables.
#include "covariance.hpp"

#include <cmath>

#include "dispatch.hpp"
#include "gil.hpp"
#include "pkafast/moments.hpp"
#include "shortcuts/shortcut.hpp"

namespace pkafast {
namespace {

// Longer input goes to Python, which looks out for Ctrl-C between its parts.
constexpr Index kMostRows = Index{1} << 20;

bool read_variables(const py::object& array, bool in_rows, ColumnGroup& group) {
  Request request;
  if (!array || !set_values(request, as_array(array), kAllAxes)) return false;
  if (request.rank < 1 || request.rank > 2 || request.inputs[kValues].type == Type::long_double)
    return false;
  const Axis *axes = request.axes, single{1, {}, true};
  const bool across = request.rank == 2 && in_rows;
  group = {
      {request.inputs[kValues]}, axes[across], request.rank == 2 ? axes[!across] : single, false};
  return group.rows.length >= 2 && group.rows.length <= kMostRows && group.columns.length > 0;
}

template <bool Correlation>
PyObject* matrix(const Call& call) {
  PyObject* given[5] = {};
  const auto& name = keywords();
  if (!call.bind({nullptr, name.y, name.rowvar, Correlation ? nullptr : name.bias,
                  Correlation ? nullptr : name.ddof},
                 3, given))
    return nullptr;
  const auto [m, y, rowvar, bias, given_ddof] = given;
  double ddof = bias == Py_True ? 0 : 1;
  if ((rowvar && !PyBool_Check(rowvar)) || (bias && !PyBool_Check(bias))) return nullptr;
  if (!read_finite(given_ddof, ddof) || ddof != std::floor(ddof)) return nullptr;

  const py::object arrays[] = {plain_array(m), plain_array(y)};
  ColumnGroup groups[2];
  Table table{groups, y && y != Py_None ? 2 : 1, 0};
  for (Index i = 0; i < table.group_count; ++i) {
    if (!read_variables(arrays[i], rowvar != Py_False, groups[i])) return nullptr;
    if (groups[i].rows.length != groups[0].rows.length) return nullptr;
    table.columns += groups[i].columns.length;
  }
  const Index p = table.columns;
  const double divisor = Correlation ? 1 : groups[0].rows.length - ddof;
  if (p < 2 || p > kNarrowTable || divisor <= 0) return nullptr;

  double moments[sizeof(Moments<>) / 8 * kNarrowTable] = {},
                                         cross[2 * pair_count(kNarrowTable)] = {};
  {
    const ReleasedIfLarge released(groups[0].rows.length * p);
    if (kernels().fold_narrow_table(table, {p, moments, cross})) return nullptr;
  }
  const npy_intp shape[] = {p, p};
  py::object result = new_array(2, shape, NPY_DOUBLE);
  double *out = Doubles(result).data, scales[kNarrowTable];
  for (Index i = 0; i < p; ++i) {
    const double squares = moments[offsetof(Moments<>, central_sums) / 8 * p + i];
    if (!is_finite(squares) || (Correlation && squares == 0)) return nullptr;
    scales[i] = Correlation ? std::sqrt(squares) : 1;
    out[i * p + i] = Correlation ? 1 : squares / divisor;
  }
  unpack_comoments(cross, scales, p, divisor, Correlation ? 1 : kInfinity, out);
  return result.release().ptr();
}

}  // namespace

void add_covariance_shortcuts(Definers& definers) {
  definers.insert(
      {{"cov", Shortcut<matrix<false>>::define}, {"corrcoef", Shortcut<matrix<true>>::define}});
}

}  // namespace pkafast
