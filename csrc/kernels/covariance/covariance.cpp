#include "covariance/covariance.hpp"

#include <algorithm>
#include <vector>

#include "isa/dispatch.hpp"
#include "pkafast/float_mode.hpp"
#include "threads/threads.hpp"

namespace pkafast {
namespace {

// Each part has a state of its own, of at most 0.55 MB.
constexpr Index kMostParts = 16;
// Enough rows to pay for making and merging that state.
constexpr Index kPartRows = 1024;

}  // namespace

void merge(const Covariance& target, const Covariance& part) {
  const DefaultFloatMode mode;
  kernels().merge_cross(target, part, {nullptr, 0, target.columns});
  kernels().merge_cells(StateKind::moments2, target.moments, part.moments, target.columns);
}

Findings fold_table(const Table& table, const Covariance& target) {
  const DefaultFloatMode mode;
  const Index p = table.columns, rows = table.groups[0].rows.length;
  // As many values as take a variance the same time.
  const Index work = rows * p * (2 + p / 6);
  // The parts depend on the shape alone, so the bits do not depend on the threads.
  const Index count = std::min({kMostParts, work / kValuesPerThread, rows / kPartRows}) / 2 * 2;
  if (count == 0 || p > kWidestTable) return kernels().fold_rows(table, 0, rows, target);

  const Index size = doubles_in_covariance(p);
  std::vector<double> room(count * size);
  const auto part = [&](Index i) { return covariance_at(&room[i * size], p); };
  const Findings findings = for_each_task(count, threads_for(work), [&](Index i) {
    return kernels().fold_rows(table, rows * i / count, rows * (i + 1) / count, part(i));
  });
  for (Index i = 0; i < count; ++i) merge(target, part(i));
  return findings;
}

}  // namespace pkafast
