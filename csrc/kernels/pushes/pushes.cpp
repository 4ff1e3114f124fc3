#include "pushes/pushes.hpp"

#include <algorithm>

#include "isa/dispatch.hpp"
#include "threads/threads.hpp"

namespace pkafast {
namespace {

constexpr Index kCellsPerTask = Index{1} << 16;
// A value that is merged takes about as long as this many that are summed.
constexpr Index kWorkPerValue = 8;

}  // namespace

Slabs::Slabs(const Request& request, bool by_row) {
  // Kept axes, the last first.
  Axis kept[kMaxAxes];
  int rank = 0;
  bool has_rows = false;
  Axis& rows = first_.rows;
  rows = {1, {}, true};
  for (int i = request.rank - 1; i >= 0; --i) {
    const Axis& axis = request.axes[i];
    if (axis.length == 1 && !(by_row && i == 0)) continue;
    if (!axis.reduced) {
      if (rank > 0 && continues(kept[rank - 1], axis)) {
        kept[rank - 1].length *= axis.length;
      } else {
        kept[rank++] = axis;
      }
    } else if (!has_rows) {
      rows = axis;
      has_rows = true;
    } else {
      is_possible_ &= continues(rows, axis);
      rows.length *= axis.length;
    }
  }
  int next = 0;
  if (rank > 0 && kept[0].stride[kOutput] == 1) {
    first_.columns = kept[next++];
  } else {
    first_.columns = {1, {}, false};
  }
  if (!has_rows && next < rank) rows = kept[next++];
  for (; next < rank; ++next) {
    outer_[outer_rank_++] = kept[next];
    count_ *= kept[next].length;
  }
  std::copy_n(request.inputs, kInputs, first_.inputs);
  first_.omit_nan = request.omit_nan;
}

Slabs::Slab Slabs::at(Index index) const {
  Slab slab{first_, 0};
  for (int i = 0; i < outer_rank_; ++i) {
    advance(slab.values.inputs, outer_[i], index % outer_[i].length);
    slab.first_cell += index % outer_[i].length * outer_[i].stride[kOutput];
    index /= outer_[i].length;
  }
  return slab;
}

Findings push(const Request& request, const PushTarget& target) {
  const Slabs slabs(request, target.codes);
  if (slabs.count() == 0) return 0;
  const ColumnGroup shape = slabs.at(0).values;
  const Index width = shape.columns.length, bands = (width + kCellsPerTask - 1) / kCellsPerTask;
  const auto push_band = [&](Index task) {
    auto [values, first_cell] = slabs.at(task / bands);
    const Index left = task % bands * kCellsPerTask;
    advance(values.inputs, values.columns, left);
    values.columns.length = std::min(kCellsPerTask, width - left);
    PushTarget own = target;
    if (own.states) own.states += first_cell + left;
    return kernels().push_rows(values, own);
  };
  const Index tasks = slabs.count() * bands;
  return for_each_task(
      tasks, threads_for(slabs.count() * width * shape.rows.length * kWorkPerValue), push_band);
}

}  // namespace pkafast
