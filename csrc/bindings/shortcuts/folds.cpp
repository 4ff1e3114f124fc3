// Shortcuts for small batches into a state of many cells. Python calls them with the state's lock
// held. Each returns false, having changed nothing, if the batch needs the general path.
#include <vector>

#include "dispatch.hpp"
#include "gil.hpp"
#include "layout.hpp"
#include "shortcuts/arguments.hpp"

namespace pkafast {
namespace {

// Small enough to keep the GIL, and the lock, for.
bool read_small_batch(const PlainInput& input, py::handle axes, py::handle weights,
                      const std::string& nan_policy, Request& request) {
  AxisSet reduced;
  if (!input) return false;
  const Index size = PyArray_SIZE(input.array());
  if (size == 0 || size >= kValuesWorthReleasing) return false;
  if (!read_axes(axes.ptr(), PyArray_NDIM(input.array()), reduced) || !input.set(request, reduced))
    return false;
  request.omit_nan |= nan_policy == "omit";
  return set_plain(request, kWeights, weights.ptr());
}

bool keeps_the_shape_of(const Request& request, PyArrayObject* state) {
  int rank = 1;
  for (int i = 0; i < request.rank; ++i) {
    if (request.axes[i].reduced) continue;
    if (rank == PyArray_NDIM(state) || PyArray_DIM(state, rank++) != request.axes[i].length)
      return false;
  }
  return rank == PyArray_NDIM(state);
}

bool try_fold_cells(py::handle state, py::handle fields, py::handle batch, py::handle weights,
                    py::handle axes, const std::string& nan_policy) {
  const auto input = PlainInput::without_reader(batch.ptr());
  Request request;
  if (!read_small_batch(input, axes, weights, nan_policy, request) ||
      !keeps_the_shape_of(request, as_array(state)))
    return false;
  const Layout layout = Layout::of(fields);
  const Doubles target(state);
  require_size(target.size, layout.fields() * request.output.cells);
  std::vector<double> part(target.size);
  if (!is_acceptable(summarize(request, layout, part.data()), nan_policy == "raise")) return false;
  merge_cells(target.data, part.data(), layout, request.output.cells);
  return true;
}

bool try_fold_rows(py::handle moments, py::handle cross, py::handle batch, py::handle weights,
                   const std::string& nan_policy) {
  const Covariance target = covariance_of(moments, cross);
  const auto input = PlainInput::without_reader(batch.ptr());
  Request request;
  if (!read_small_batch(input, py::int_(0), weights, nan_policy, request)) return false;
  const Index p = target.columns;
  if (request.rank != 2 || request.axes[1].length != p || p > kernels().narrow_table) return false;
  if (!weights.is_none() && PyArray_NDIM(as_array(weights)) != 1) return false;

  const ColumnGroup group = column_group(request);
  const OwnCovariance own(p);
  const Covariance& part = own;
  if (!is_acceptable(fold_table({&group, 1, p}, part), nan_policy == "raise")) return false;
  check_capacity(target.moments, part.moments, p);
  merge(target, part);
  return true;
}

}  // namespace

void register_fold_shortcuts(py::module_& module) {
  module.def("try_fold_cells", try_fold_cells);
  module.def("try_fold_rows", try_fold_rows);
}

}  // namespace pkafast
