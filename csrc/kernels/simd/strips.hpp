// A strip feeds a block of up to kLanes cells to a `Sums`, and returns each cell's sums in its
// lane. A `Sums` starts empty, takes a vector with add(sample, pivot) and another Sums with
// absorb(other).
#pragma once

#include "simd/fields.hpp"
#include "simd/source.hpp"

namespace pkafast {
namespace {

// Rounding error grows with the length of a chain of additions, so sums restart this often.
constexpr Index kChain = 16;

// One cell's values, adjacent in memory.
template <class Sums, class Source>
PKAFAST_INLINE Sums sum_run(const Source& source, Index length, Vec pivot) {
  // Independent chains hide the latency of an addition, as long as they fit the registers.
  constexpr Index kChains = kFields<Sums> * 8 <= kRegisters   ? 4
                            : kFields<Sums> * 4 <= kRegisters ? 2
                                                              : 1;
  constexpr Index kStep = kChains * kLanes;
  Sums total;
  Index i = 0;
  while (length - i >= kStep) {
    Sums subtotal;
    for (const Index stop = smaller(i + kChain * kChain * kStep, length - kStep + 1); i < stop;) {
      Sums chains[kChains];
      const Index last = smaller(i + (kChain - 1) * kStep, length - kStep);
#pragma GCC unroll 1
      for (; i <= last; i += kStep) {
#pragma GCC unroll 4
        for (Index c = 0; c < kChains; ++c) chains[c].add(source.at(0, i + c * kLanes), pivot);
      }
      if constexpr (kChains == 4) chains[0].absorb(chains[2]), chains[1].absorb(chains[3]);
      if constexpr (kChains >= 2) chains[0].absorb(chains[1]);
      subtotal.absorb(chains[0]);
    }
    total.absorb(subtotal);
  }
#pragma GCC unroll 1
  for (; length - i >= kLanes; i += kLanes) total.add(source.at(0, i), pivot);
  if (i < length) total.add(source.tail(i, length - i), pivot);
  return pooled(total);
}

// Each cell is a line of the source. Lanes past `cells` repeat the first.
template <class Source>
struct Runs {
  static constexpr Mode kMode = Source::kMode;
  static constexpr Index kProbes = larger(4, 16 / kLanes);
  Source source;
  Index length;
  Index cells;

  template <class Record, class OfLine>
  PKAFAST_INLINE Record by_lane(OfLine of_line) const {
    Record all{};
#pragma GCC unroll 1
    for (Index cell = 0; cell < cells; ++cell) {
      const Vec lanes = cell == 0 ? Vec{} : lane_numbers();
      const Record one = of_line(source.from(cell, 0), cell);
      all = select_fields(lanes == static_cast<double>(cell), one, all);
    }
    return all;
  }

  template <class Sums>
  PKAFAST_INLINE Sums sum(Vec pivot) const {
    return by_lane<Sums>([&](const Source& line, Index cell) __attribute__((always_inline)) {
      return sum_run<Sums>(line, length, splat(pivot[cell]));
    });
  }

  // The first value of each cell, or NaN where it does not count.
  PKAFAST_INLINE Vec first() const {
    return by_lane<Vec>(
        [](const Source& line, Index) { return line.head().only(line.head().value, splat(kNan)); });
  }

  Index probed() const { return smaller(length, kProbes * kLanes); }

  // Like sum, over probed() values spread along the block, so that a trend does not mislead.
  template <class Sums>
  PKAFAST_INLINE Sums probe(Vec pivot) const {
    if (length <= kProbes * kLanes) return sum<Sums>(pivot);
    const Index gap = length / kProbes;
    return by_lane<Sums>([&](const Source& line, Index cell) __attribute__((always_inline)) {
      Sums sums;
      for (Index i = 0; i < kProbes; ++i) {
        sums.add(line.at(0, i * gap + (gap - kLanes) / 2), splat(pivot[cell]));
      }
      return pooled(sums);
    });
  }
};

// Each cell is a column: one lane of `length` lines.
template <class Source>
struct Columns {
  static constexpr Mode kMode = Source::kMode;
  Source source;
  Index length;

  // `Ahead` is how many rows further down to prefetch, if any.
  template <class Sums, Index Ahead = 0>
  PKAFAST_INLINE Sums sum_rows(Index row, Index count, Index step, Vec pivot) const {
    Sums even, odd;
#pragma GCC unroll 1
    for (; count >= 2; count -= 2, row += 2 * step) {
      if constexpr (Ahead > 0) {
        prefetch(source.values, (row + Ahead) * source.value_step);
        prefetch(source.values, (row + Ahead + 1) * source.value_step);
      }
      even.add(source.at(row, 0), pivot);
      odd.add(source.at(row + step, 0), pivot);
    }
    if (count) even.add(source.at(row, 0), pivot);
    even.absorb(odd);
    return even;
  }

  template <class Sums>
  PKAFAST_INLINE Sums sum(Vec pivot) const {
    Sums total;
    for (Index row = 0; row < length; row += kChain) {
      total.absorb(sum_rows<Sums>(row, smaller(kChain, length - row), 1, pivot));
    }
    return total;
  }

  PKAFAST_INLINE Vec first() const {
    return source.at(0, 0).only(source.at(0, 0).value, splat(kNan));
  }

  Index probed() const { return smaller(length, 16); }

  template <class Sums>
  PKAFAST_INLINE Sums probe(Vec pivot) const {
    // An odd step sees both phases of alternating data.
    const Index step = length < 48 ? 1 : (length / 16 - 1) | 1;
    return sum_rows<Sums>((length - 1 - (probed() - 1) * step) / 2, probed(), step, pivot);
  }
};

}  // namespace
}  // namespace pkafast
