#include "pairs/pairs.hpp"

#include <algorithm>
#include <vector>

#include "isa/dispatch.hpp"
#include "pkafast/float_mode.hpp"
#include "threads/threads.hpp"

namespace pkafast {
namespace {

// A narrow table is shared out by rows, each part with a state of its own, of at most 0.5 MB.
constexpr Index kMostColumnsInParts = 96, kMostParts = 8, kPartRows = 2048;

}  // namespace

Findings fold_pairs(const Table& table, const Pairs& target) {
  const DefaultFloatMode mode;
  const Index p = table.columns, rows = table.groups[0].rows.length, cells = cells_for_pairs(p);
  // As many values as take a variance the same time.
  const Index work = rows * p * (8 + p);
  // The parts depend on the shape alone, so the bits do not depend on the threads.
  const Index count = std::min({kMostParts, work / kValuesPerThread, rows / kPartRows}) / 2 * 2;
  if (count == 0 || p > kMostColumnsInParts)
    return kernels().fold_pairs(table, 0, rows, target, p > kMostColumnsInParts);

  const Index size = cells * kDoublesIn<Pair<>>;
  std::vector<double> parts(count * size);
  const Findings findings = for_each_task(count, threads_for(work), [&](Index i) {
    return kernels().fold_pairs(table, rows * i / count, rows * (i + 1) / count,
                                {p, parts.data() + i * size}, false);
  });
  for (Index i = 0; i < count; ++i)
    kernels().merge_pairs(target.fields, parts.data() + i * size, cells);
  return findings;
}

}  // namespace pkafast
