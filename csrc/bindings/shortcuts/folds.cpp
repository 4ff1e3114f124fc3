// Shortcuts for small batches into a state of many cells. Python calls them with the state's lock
// held. Each returns false, having changed nothing, if the batch needs the general path.
#include <vector>

#include "calls/gil.hpp"
#include "isa/dispatch.hpp"
#include "layout.hpp"
#include "pkafast/float_mode.hpp"
#include "shortcuts/arguments.hpp"
#include "tables/pushes.hpp"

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

// Up to this many observations for each cell, a summary of them would outweigh the batch.
constexpr Index kMostPushed = 8;
constexpr Index kManyCells = 4096;

// Merges a few observations of one weight straight into the state, of whatever size.
bool try_push_cells(py::handle state, py::handle fields, const PlainInput& input, double weight,
                    py::handle axes, const std::string& nan_policy) {
  Request request;
  AxisSet reduced;
  if (!input || !read_axes(axes.ptr(), PyArray_NDIM(input.array()), reduced) ||
      !input.set(request, reduced) || !keeps_the_shape_of(request, as_array(state)))
    return false;
  const Index cells = request.output.cells, size = PyArray_SIZE(input.array());
  if (size == 0 || size > cells * (cells < kManyCells ? 1 : kMostPushed) ||
      !(weight > 0 && weight < 1e200) || !Slabs(request, false).is_possible())
    return false;
  request.omit_nan |= nan_policy == "omit";
  const Layout layout = layout_of(fields);
  const Doubles target(state);
  require_size(target.size, layout.fields() * cells);

  // Whatever could fail is looked for first. No such weight can make a finite sum overflow.
  std::uint64_t counts = 0;
  for (Index i = 0; i < cells; ++i) counts |= read_as<std::uint64_t>(target.data + i);
  if (counts >> 62) return false;
  if (nan_policy == "raise") {
    Request whole = request;
    Total<> total;
    for (int i = 0; i < whole.rank; ++i)
      whole.axes[i].reduced = true, whole.axes[i].stride[kOutput] = 0;
    whole.kind = StateKind::total, whole.output = {&total};
    if (reduce(whole) & kSawNan) return false;
  }
  const DefaultFloatMode mode;
  push(request, {target.data, cells, layout.order, layout.extrema, weight});
  return true;
}

bool try_fold_cells(py::handle state, py::handle fields, py::handle batch, py::handle weights,
                    py::handle axes, const std::string& nan_policy) {
  const auto input = PlainInput::without_reader(batch.ptr());
  double weight = 1;
  if ((weights.is_none() || (PyFloat_Check(weights.ptr()) && read_finite(weights.ptr(), weight))) &&
      try_push_cells(state, fields, input, weight, axes, nan_policy))
    return true;
  Request request;
  if (!read_small_batch(input, axes, weights, nan_policy, request) ||
      !keeps_the_shape_of(request, as_array(state)))
    return false;
  const Layout layout = layout_of(fields);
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
