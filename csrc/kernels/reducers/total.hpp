// Block -> Total. Weights act only as a mask here.
#pragma once

#include "pkafast/total.hpp"
#include "reducers/scans.hpp"

namespace pkafast {
namespace {

// A double has 20 bits or more to spare for values of 32 bits, so those need no compensation.
template <bool Compensated, Mode M>
struct TotalSums {
  // Only the fields that are needed, since a panel keeps these in memory.
  enum { kSum, kError = Compensated, kCount = kError + (M != Mode::plain) };
  Vec sums[kCount + 1] = {};

  template <bool Masked>
  PKAFAST_INLINE void add(const Sample<Masked>& sample, Vec) {
    accumulate(sample.only(sample.value));
    if constexpr (M != Mode::plain) sums[kCount] = sample.counted(sums[kCount]);
  }

  PKAFAST_INLINE void absorb(const TotalSums& other) {
    accumulate(other.sums[kSum]);
    for (int i = 1; i <= kCount; ++i) sums[i] += other.sums[i];
  }

  // `length` is how many values were offered, which plain sums do not count.
  PKAFAST_INLINE Total<Vec> total(Index length) const {
    return {M == Mode::plain ? splat(static_cast<double>(length)) : sums[kCount], sums[kSum],
            Compensated ? sums[kError] : Vec{}};
  }

 private:
  PKAFAST_INLINE void accumulate(Vec value) {
    const Vec sum = Compensated ? sums[kSum] + value : add_by_multiplier(value, sums[kSum]);
    if constexpr (Compensated) sums[kError] += rounding_error(sums[kSum], value, sum);
    sums[kSum] = sum;
  }
};

template <bool Compensated, Mode M>
constexpr bool kRestarts<TotalSums<Compensated, M>> = false;

template <bool Compensated>
struct TotalReducer {
  using State = Total<Vec>;
  template <Mode M>
  using Sums = TotalSums<Compensated, M>;
  static constexpr bool kCentres = true, kReadsSpaced = true;

  static State empty() { return State{}; }

  template <class Strip>
  static Vec pivot(const Strip&) {
    return Vec{};
  }

  template <class Strip>
  static PKAFAST_INLINE void settle(const Strip& strip, Vec, const Sums<Strip::kMode>& sums,
                                    State& state, Findings& findings) {
    assign_fields(state, sums.total(strip.length));
    // No number of blocks below this size can add up to an overflow.
    const Mask huge = ~(magnitude(state.sum) < 1e280);
    if (__builtin_expect(any(huge), 0) && any(huge & (non_finite_mean(strip, huge, findings) == 0)))
      findings |= kOutOfRange;
  }

  // An origin has 41 bits and a block's count 12, so their product is exact.
  static PKAFAST_INLINE void shift(State& state, Vec origin) {
    state = merge(state, State{Vec{}, origin * state.count, Vec{}});
  }
};

}  // namespace
}  // namespace pkafast
