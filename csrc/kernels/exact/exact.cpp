#include "exact/exact.hpp"

#include <algorithm>
#include <vector>

#include "isa/dispatch.hpp"
#include "pkafast/float_mode.hpp"
#include "threads/threads.hpp"

namespace pkafast {
namespace {

// Neighbouring columns are read together, since they share cache lines.
constexpr Index kBand = 16;

template <int Digits>
void carry_out(const LongInteger<Digits> ExactSums::* member, const ExactSums* parts, Index count,
               unsigned char* bytes) {
  LongInteger<Digits> total = parts[0].*member;
  for (Index part = 1; part < count; ++part) {
    for (int k = 0; k < Digits; ++k) total.digits[k] += (parts[part].*member).digits[k];
  }
  std::int64_t carry = 0;
  for (int k = 0; k < Digits; ++k) {
    carry += total.digits[k];
    for (int byte = 0; byte < 4; ++byte) *bytes++ = static_cast<unsigned char>(carry >> 8 * byte);
    carry >>= 32;
  }
}

void finish(const ExactSums* parts, Index count, ExactBytes& result) {
  Tally& tally = result.tally;
  tally = {};
  for (const ExactSums* part = parts; part < parts + count; ++part) {
    tally.finite += part->tally.finite;
    tally.nans += part->tally.nans;
    tally.positive_infinities += part->tally.positive_infinities;
    tally.negative_infinities += part->tally.negative_infinities;
  }
  carry_out(&ExactSums::sum, parts, count, result.sum);
  carry_out(&ExactSums::squares, parts, count, result.squares);
}

}  // namespace

// Exact sums do not care how they are split, so the parts may follow the threads.
void sum_exactly(const ColumnGroup& group, ExactBytes* results) {
  const DefaultFloatMode mode;
  const Index rows = group.rows.length, columns = group.columns.length;
  const Index bands = (columns + kBand - 1) / kBand;
  if (bands == 0) return;
  const int threads = threads_for(4 * rows * columns);
  const Index parts = std::max<Index>(1, threads / bands);
  for_each_task(bands, parts > 1 ? 1 : threads, [&](Index band) {
    const Index first = band * kBand, width = std::min(kBand, columns - first);
    std::vector<ExactSums> sums(width * parts);
    for_each_task(parts, parts, [&](Index part) {
      kernels().add_exactly(group, rows * part / parts, rows * (part + 1) / parts, first, width,
                            sums.data() + part, parts);
      return Findings{};
    });
    for (Index c = 0; c < width; ++c) finish(&sums[c * parts], parts, results[first + c]);
    return Findings{};
  });
}

}  // namespace pkafast
