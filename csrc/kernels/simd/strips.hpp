// A strip feeds a block of up to kLanes cells to a `Sums`, and returns each cell's sums in its
// lane. A `Sums` starts empty, takes a vector with add(sample, pivot) and another Sums with
// absorb(other).
#pragma once

#include <type_traits>

#include "simd/fields.hpp"
#include "simd/source.hpp"

namespace pkafast {
namespace {

// Rounding error grows with the length of a chain of additions, so sums restart this often.
constexpr Index kChain = 16;

// Sums that carry their own error, or have digits to spare, need no restarts.
template <class Sums>
constexpr bool kRestarts = true;

// Independent chains hide the latency of an addition, as long as they fit the registers.
template <class Sums>
constexpr Index kChains = !kRestarts<Sums> || kFields<Sums> * 8 <= kRegisters ? 4
                          : kFields<Sums> * 4 <= kRegisters                   ? 2
                                                                              : 1;

// Takes steps of kChains vectors from position `i`, of which the last starts by `last`.
template <class Sums, class Source>
PKAFAST_INLINE Sums sum_chains(const Source& source, Index& i, Index last, Vec pivot) {
  Sums chains[kChains<Sums>];
#pragma GCC unroll 1
  for (; i <= last; i += kChains<Sums> * kLanes) {
#pragma GCC unroll 4
    for (Index c = 0; c < kChains<Sums>; ++c) chains[c].add(source.at(0, i + c * kLanes), pivot);
  }
  if constexpr (kChains<Sums> == 4) {
    chains[0].absorb(chains[2]);
    chains[1].absorb(chains[3]);
  }
  if constexpr (kChains<Sums> >= 2) chains[0].absorb(chains[1]);
  return chains[0];
}

// One cell's values, along a line. The lanes are still to be pooled.
template <class Sums, class Source>
PKAFAST_INLINE Sums sum_run(const Source& source, Index length, Vec pivot) {
  constexpr Index kStep = kChains<Sums> * kLanes;
  Sums total;
  Index i = 0;
  if constexpr (kRestarts<Sums>) {
    while (length - i >= kStep) {
      Sums subtotal;
      const Index stop = smaller(i + kChain * kChain * kStep, length - kStep + 1);
      while (i < stop) {
        const Index last = smaller(i + (kChain - 1) * kStep, length - kStep);
        subtotal.absorb(sum_chains<Sums>(source, i, last, pivot));
      }
      total.absorb(subtotal);
    }
  } else if (length > 2 * kChain * kLanes) {  // short runs overlap each other instead
    total = sum_chains<Sums>(source, i, length - kStep, pivot);
  }
#pragma GCC unroll 1
  for (const Index last = length - kLanes; i <= last; i += kLanes)
    total.add(source.at(0, i), pivot);
  if (i < length) total.add(source.tail(i, length - i), pivot);
  return total;
}

// Each cell is a line of the source. Lanes past `cells` repeat the first.
template <class Source>
struct Runs {
  static constexpr Mode kMode = Source::kMode;
  static constexpr Index kProbes = larger(4, 16 / kLanes), kShortLine = 256;
  Source source;
  Index length;
  Index cells;

  template <class Sums, class OfLine>
  PKAFAST_INLINE Sums by_lane(OfLine of_line) const {
    Uninitialised<Sums, kLanes> lines;
#pragma GCC unroll 1
    for (Index cell = 0; cell < cells; ++cell) {
      const Sums sums = of_line(source.from(cell, 0), cell);
      if (cells == 1) return pooled(sums);
      assign_fields(lines.each[cell], sums);
    }
    for (Index cell = cells; cell < kLanes; ++cell) assign_fields(lines.each[cell], lines.each[0]);
    return pooled_by_lane(lines.each);
  }

  template <class Sums>
  PKAFAST_INLINE Sums sum(Vec pivot) const {
    return by_lane<Sums>([&](const Source& line, Index cell) __attribute__((always_inline)) {
      // The next rows are probed before they are read, which the hardware would not see coming.
      if constexpr (kRestarts<Sums> && !std::is_same_v<Source, BitmapSource>) {
        for (Index i = 0; cells > 1 && length <= kShortLine && i < length;
             i += Source::kPerCacheLine)
          prefetch(line.from(0, i).values, 2 * kLanes * line.value_step);
      }
      return sum_run<Sums>(line, length, splat(pivot[cell]));
    });
  }

  // The first value of each cell, or NaN where it does not count.
  PKAFAST_INLINE Vec first() const {
    const auto head = [&](Index cell) {
      const auto sample = source.from(cell, 0).head();
      return sample.only(sample.value, splat(kNan));
    };
    Vec heads = head(0);
    for (Index cell = 1; cell < cells; ++cell)
      heads = select(lanes_of(1u << cell), head(cell), heads);
    return heads;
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
      return sums;
    });
  }
};

// Each cell is a column: one lane of `length` lines.
template <class Source>
struct ColumnStrip {
  static constexpr Mode kMode = Source::kMode;
  Source source;
  Index length;

  // Adds `count` rows, `step` apart, to `total`, prefetching `ahead` bytes on if asked to.
  template <bool Prefetch = false, class Sums>
  PKAFAST_INLINE void add_rows(Sums& total, Index row, Index count, Index step, Vec pivot,
                               Index ahead = 0) const {
    Source next = source.from(row, 0);
    const auto add = [&](Sums& sums) __attribute__((always_inline)) {
      if constexpr (Prefetch) prefetch(next.values, ahead);
      sums.add(next.at(0, 0), pivot);
      next = next.from(step, 0);
    };
    Sums even, odd;
#pragma GCC unroll 1
    for (; count >= 2; count -= 2) {
      add(even);
      add(odd);
    }
    if (count) add(even);
    even.absorb(odd);
    total.absorb(even);
  }

  // The same for `Strips` adjacent strips of sums that have no pivot and need no restarts. Going
  // abreast hides the latency of an addition.
  template <Index Strips, class Sums>
  PKAFAST_INLINE void add_abreast(Sums (&sums)[Strips], Index row, Index count, Index ahead) const {
    Source next = source.from(row, 0);
#pragma GCC unroll 1
    for (; count > 0; --count) {
#pragma GCC unroll 4
      for (Index s = 0; s < Strips; ++s) {
        if (s * kLanes % Source::kPerCacheLine == 0)
          prefetch(next.from(0, s * kLanes).values, ahead);
        sums[s].add(next.at(0, s * kLanes), Vec{});
      }
      next = next.from(1, 0);
    }
  }

  template <class Sums>
  PKAFAST_INLINE Sums sum(Vec pivot) const {
    Sums total;
    for (Index row = 0; row < length; row += kChain) {
      add_rows(total, row, smaller(kChain, length - row), 1, pivot);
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
    Sums sums;
    add_rows(sums, (length - 1 - (probed() - 1) * step) / 2, probed(), step, pivot);
    return sums;
  }
};

}  // namespace
}  // namespace pkafast
