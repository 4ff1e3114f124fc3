// The states of MeanSquaredError, shaped (fields, residuals or targets, outputs).
#include "calls/gil.hpp"
#include "isa/dispatch.hpp"
#include "layout.hpp"
#include "pkafast/float_mode.hpp"
#include "shortcuts/arguments.hpp"

namespace pkafast {
namespace {

constexpr Index kDoublesPerOutput = 2 * kDoublesIn<Moments<>>;

Findings fold_guesses(const ColumnGroup& targets, const ColumnGroup& guesses, double* states,
                      Index outputs) {
  const DefaultFloatMode mode;
  const Findings findings = kernels().fold_residuals(targets, guesses, states, outputs);
  const double* weights = states + 2 * outputs;
  const bool overflows = !std::all_of(weights, weights + targets.columns.length, is_finite<double>);
  return findings | (overflows ? +kBadWeight : 0);
}

Findings fold_pieces(py::handle true_piece, py::handle guess_piece, py::handle array, Index first) {
  const ColumnGroup targets = column_group(true_piece), guesses = column_group(guess_piece);
  const Doubles states(array);
  const Index outputs = states.size / kDoublesPerOutput;
  require_size(guesses.rows.length, targets.rows.length);
  require_size(guesses.columns.length, targets.columns.length);
  if (first < 0 || first + targets.columns.length > outputs)
    throw py::value_error("no such outputs");
  const ReleasedIfLarge released(targets.rows.length * targets.columns.length);
  return fold_guesses(targets, guesses, states.data + first, outputs);
}

// The shortcut for small plain arrays, as in shortcuts/folds.cpp.
bool try_fold_pairs(py::handle array, py::handle y_true, py::handle y_pred, py::handle weights,
                    const std::string& nan_policy) {
  const Doubles states(array);
  const Index outputs = states.size / kDoublesPerOutput;
  const PlainInput sides[] = {PlainInput::without_reader(y_true.ptr()),
                              PlainInput::without_reader(y_pred.ptr())};
  ColumnGroup groups[2];
  for (int side = 0; side < 2; ++side) {
    Request request;
    if (!sides[side].set(request, 1) || request.rank < 1 || request.rank > 2) return false;
    if (side == 0 && (!set_plain(request, kWeights, weights.ptr()) ||
                      (!weights.is_none() && PyArray_NDIM(as_array(weights)) != 1)))
      return false;
    request.omit_nan |= nan_policy == "omit";
    groups[side] = column_group(request);
    if (groups[side].columns.length != outputs || groups[side].rows.length != groups[0].rows.length)
      return false;
  }
  const Index values = groups[0].rows.length * outputs;
  if (values == 0 || values >= kValuesWorthReleasing) return false;
  std::vector<double> part(states.size);
  if (!is_acceptable(fold_guesses(groups[0], groups[1], part.data(), outputs),
                     nan_policy == "raise"))
    return false;
  merge_cells(states.data, part.data(), {2, false}, 2 * outputs);
  return true;
}

}  // namespace

void register_residuals(py::module_& module) {
  module.def("fold_residuals", fold_pieces);
  module.def("try_fold_residuals", try_fold_pairs);
}

}  // namespace pkafast
