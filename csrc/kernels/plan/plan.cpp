#include "plan/plan.hpp"

#include <algorithm>
#include <numeric>

namespace pkafast {
namespace {

// Below this length, the horizontal sums of a run cost more than transposing it into a panel.
constexpr Index kShortRun = 20, kShortSum = 16;
// Doubles in the buffer of a converted panel: 128 KB, which stays in L2.
constexpr Index kPanelBuffer = 16384;

// Beyond this, input comes from main memory, where probing several rows ahead is costly.
constexpr Index kCachedValues = Index{1} << 22;

// Broadcast axes sort last: they make poor inner loops.
std::uint64_t spacing(const Cut& cut) {
  return static_cast<std::uint64_t>(cut.axis.stride[kValues]) - 1;
}

// Order does not matter to a summary, so an axis that runs backwards is read from its far end.
void turn_around(Axis& axis, Index* start) {
  for (int role = 0; role < kRoles; ++role) {
    start[role] += (axis.length - 1) * axis.stride[role];
    axis.stride[role] = -axis.stride[role];
  }
}

// Puts the densest axis first, and joins those that form one longer axis. Returns how many are
// left.
__attribute__((noinline)) int arrange(Cut* cuts, int rank, Index* start) {
  for (int i = 0; i < rank; ++i) {
    if (cuts[i].axis.stride[kValues] < 0) turn_around(cuts[i].axis, start);
    for (int j = i; j > 0 && spacing(cuts[j]) < spacing(cuts[j - 1]); --j) {
      std::swap(cuts[j], cuts[j - 1]);
    }
  }
  int joined = 1;
  for (int i = 1; i < rank; ++i) {
    if (continues(cuts[joined - 1].axis, cuts[i].axis)) {
      Cut& longer = cuts[joined - 1];
      longer.axis.length *= cuts[i].axis.length;
      longer.count = longer.axis.length;
    } else {
      cuts[joined++] = cuts[i];
    }
  }
  return joined;
}

// Collects the kept or the reduced axes, and returns how many positions they have.
template <bool Reduced>
Index collect(const Request& request, Cut* cuts, int& rank, Index* start) {
  Index positions = 1;
  int found = 0;
  for (int i = request.rank - 1; i >= 0; --i) {
    const Axis& axis = request.axes[i];
    if (axis.reduced == Reduced && axis.length != 1) {
      cuts[found++] = {axis, 1, axis.length};
      positions *= axis.length;
    }
  }
  if (found > 1 || (found && cuts[0].axis.stride[kValues] < 0)) found = arrange(cuts, found, start);
  if (found < 1) cuts[0] = {{1, {}, Reduced}, 1, 1};
  if (found < 2) cuts[1] = {{1, {}, Reduced}, 1, 1};
  rank = std::max(found, 1);
  return positions;
}

Index steps(const Cut* cuts, int rank) {
  Index product = cuts[0].count;
  for (int i = 1; i < rank; ++i) product *= cuts[i].count;
  return product;
}

void set_step(Cut& cut, Index step) {
  const Index length = cut.axis.length;
  cut.step = std::min(step, length);
  cut.count = length <= step ? 1 : (length + step - 1) / step;
}

void bring_longest_forward(Cut* cuts, int rank) {
  Cut* longest = std::max_element(
      cuts, cuts + rank, [](const Cut& a, const Cut& b) { return a.axis.length < b.axis.length; });
  std::rotate(cuts, longest, longest + 1);
}

// Whether an input is native floats, evenly spaced along `inner` and then, if given, along `outer`.
bool is_even(const Request& request, Role role, const Axis& inner, const Axis* outer) {
  const Operand& input = request.inputs[role];
  if (!input.data || input.byte_swapped) return false;
  if (input.type != Type::float64 && input.type != Type::float32) return false;
  return !outer || outer->stride[role] == inner.stride[role] * inner.length;
}

bool is_dense(const Request& request, Role role, const Axis& inner, const Axis* outer) {
  const Index size = request.inputs[role].type == Type::float64 ? 8 : 4;
  const bool is_one_value = inner.length == 1 && !outer;
  return is_even(request, role, inner, outer) && (inner.stride[role] == size || is_one_value);
}

__attribute__((always_inline)) inline void choose_loads(Plan& plan, const Axis& inner,
                                                        const Axis* outer) {
  const Request& request = *plan.request;
  const Operand* inputs = request.inputs;
  const bool masked = inputs[kHidden].data || inputs[kShown].data || inputs[kValid].data;
  plan.weighted = masked || inputs[kWeights].data;
  plan.values_in_place = is_dense(request, kValues, inner, outer) && request.scale == 1 &&
                         (!plan.weighted || inputs[kValues].type == Type::float64);
  plan.weights_in_place = is_dense(request, kWeights, inner, outer) && !masked &&
                          inputs[kWeights].type == Type::float64 && plan.values_in_place;
  // A plain sum is too quick to pay for a copy. Short rows are better transposed.
  const bool spaced = !plan.values_in_place && request.kind == StateKind::total && !plan.weighted &&
                      !request.omit_nan && request.scale == 1 && inner.stride[kValues] > 0 &&
                      inner.stride[kValues] <= plan.reduced[0].axis.stride[kValues] &&
                      is_even(request, kValues, inner, outer);
  plan.spacing = spaced ? inner.stride[kValues] : 0;
  plan.values_in_place |= spaced;
}

void plan_runs(Plan& plan) {
  plan.walk = Walk::runs;
  Cut* reduced = plan.reduced;
  set_step(reduced[0], kRunBlock);
  const bool stacked = plan.reduced_rank > 1 && reduced[0].step <= kRunBlock / 8;
  if (stacked) {
    if (reduced[0].step * reduced[1].axis.length < kRunBlock / 8) {
      bring_longest_forward(reduced + 1, plan.reduced_rank - 1);
    }
    set_step(reduced[1], kRunBlock / reduced[0].step);
  }
  choose_loads(plan, reduced[0].axis, stacked ? &reduced[1].axis : nullptr);
  const Operand* inputs = plan.request->inputs;
  plan.bitmap_in_place = inputs[kValid].data && !inputs[kWeights].data && !inputs[kHidden].data &&
                         !inputs[kShown].data && plan.values_in_place &&
                         reduced[0].axis.stride[kValid] == 1 &&
                         plan.values == reduced[0].axis.length;
  if (!stacked && (plan.in_place() || plan.bitmap_in_place)) set_step(reduced[0], kRunBlockInPlace);
  // Short cells are finished a vector of them at a time.
  const Index length = reduced[0].step * reduced[1].step;
  if (length <= kRunBlock / kWidestVector) {
    set_step(plan.kept[0], 64);
  } else if (plan.in_place() &&
             length <= (plan.values <= kCachedValues ? kRunBlock : kRunBlock / 4)) {
    set_step(plan.kept[0], kWidestVector);
  }
}

void plan_panels(Plan& plan) {
  plan.walk = Walk::panels;
  Cut& columns = plan.kept[0];
  Cut& rows = plan.reduced[0];
  if (rows.axis.length < kPanelRows) bring_longest_forward(plan.reduced, plan.reduced_rank);
  const Index width = columns.axis.length;
  if (width < kWidestVector && rows.axis.length >= 64) {
    plan.fold = kWidestVector / std::gcd(width, kWidestVector);
    while (plan.fold * width < 2 * kWidestVector) plan.fold *= 2;
  }
  choose_loads(plan, columns.axis, plan.fold > 1 ? &rows.axis : nullptr);

  const bool plain_sum = plan.request->kind == StateKind::total;
  Index height = kPanelRows, most_columns = kPanelColumns;
  if (plan.in_place()) {
    if (plain_sum && width * plan.fold >= kWidestVector) {
      height = kSumPanelRows;
      most_columns = kSumPanelColumns;
    }
  } else if (plain_sum && width > kPanelBuffer / kPanelRows) {
    // Long stretches of a few rows copy faster, and a plain sum does not mind merging often.
    height = kPanelBuffer / kPanelColumns;
  } else {
    const Index fitting =
        kPanelBuffer / std::clamp<Index>(rows.axis.length / plan.fold, 64, height);
    most_columns = fitting / kWidestVector * kWidestVector;
  }
  set_step(rows, height * plan.fold);
  set_step(columns, most_columns);
}

void plan_floats(Plan& plan, Index cells, Index per_cell) {
  if (cells > 1 && per_cell < 64 && plan.kept[0].axis.length < kWidestVector) {
    bring_longest_forward(plan.kept, plan.kept_rank);
  }
  const Index short_run = plan.request->kind == StateKind::total ? kShortSum : kShortRun;
  if (cells > 1 && (per_cell < short_run || spacing(plan.kept[0]) < spacing(plan.reduced[0]))) {
    plan_panels(plan);
  } else {
    plan_runs(plan);
  }
}

// Returns false, having changed nothing, unless the values are short integers in long stretches.
bool plan_integers(Plan& plan) {
  const Request& request = *plan.request;
  const Index size = short_integer_size(request.inputs[kValues].type);
  if (size == 0 || request.inputs[kValues].byte_swapped || request.scale != 1) return false;
  if (request.kind != StateKind::moments2 && request.kind != StateKind::total) return false;
  for (int role = kWeights; role < kInputs; ++role) {
    if (request.inputs[role].data) return false;
  }
  const Axis &rows = plan.reduced[0].axis, &columns = plan.kept[0].axis;
  const Index per_vector = 8 * kWidestVector / size;
  const Index width = rows.stride[kValues] == size ? 1 : columns.length;
  if (width > 1 && columns.stride[kValues] != size) return false;
  if (width < per_vector) {
    // Rows are laid side by side, to fill whole vectors if a few will do.
    if (rows.stride[kValues] != width * size || rows.length * width < kShortestIntegerRun)
      return false;
    const Index filling = per_vector / std::gcd(width, per_vector);
    plan.fold = std::min(filling, kPanelColumns / width);
  } else if (rows.length < kFewestIntegerRows) {
    return false;
  }
  plan.walk = Walk::integers;
  set_step(plan.kept[0], std::min(width, kPanelColumns));
  set_step(plan.reduced[0], kIntegerBlock / (plan.kept[0].step * plan.fold) * plan.fold);
  return true;
}

}  // namespace

void make_plan(const Request& request, Plan& plan) {
  plan.request = &request;
  plan.fold = 1;
  plan.bitmap_in_place = false;
  for (int role = 0; role < kRoles; ++role)
    plan.start[role] = role < kInputs ? request.inputs[role].start : 0;
  const Index cells = collect<false>(request, plan.kept, plan.kept_rank, plan.start);
  const Index per_cell = collect<true>(request, plan.reduced, plan.reduced_rank, plan.start);
  plan.values = cells * per_cell;
  if (plan.values == 0) return;

  if (!plan_integers(plan)) plan_floats(plan, cells, per_cell);
  plan.tiles = steps(plan.kept, plan.kept_rank);
  plan.blocks_per_tile = steps(plan.reduced, plan.reduced_rank);
}

}  // namespace pkafast
