// Block -> Total. Weights act only as a mask here.
#pragma once

#include "pkafast/total.hpp"
#include "reducers/scans.hpp"

namespace pkafast {
namespace {

struct CompensatedSums {
  Total<Vec> total{};

  template <bool Masked>
  PKAFAST_INLINE void add(const Sample<Masked>& sample, Vec) {
    const Twofold<Vec> sum = exact_sum(total.sum, sample.only(sample.value));
    total.sum = sum.high;
    total.error += sum.low;
    if (Masked) total.count = sample.only(total.count + 1, total.count);
  }
  PKAFAST_INLINE void absorb(const CompensatedSums& other) { total = merge(total, other.total); }
};

struct TotalReducer {
  using State = Total<Vec>;
  template <Mode>
  using Sums = CompensatedSums;
  static constexpr bool kCentres = true;

  static State empty() { return State{}; }

  template <class Strip>
  static Vec pivot(const Strip&) {
    return Vec{};
  }

  template <class Strip>
  static PKAFAST_INLINE void settle(const Strip& strip, Vec, const CompensatedSums& sums,
                                    State& state, Findings& findings) {
    state = sums.total;
    if (Strip::kMode == Mode::plain) state.count = splat(static_cast<double>(strip.length));
    // No number of blocks below this size can add up to an overflow.
    const Mask huge = ~(magnitude(state.sum) < 1e280);
    if (any(huge) && any(huge & (non_finite_mean(strip, findings) == 0))) findings |= kOutOfRange;
  }

  // An origin has 41 bits and a block's count 12, so their product is exact.
  static PKAFAST_INLINE void shift(State& state, Vec origin) {
    state = merge(state, State{Vec{}, origin * state.count, Vec{}});
  }
};

}  // namespace
}  // namespace pkafast
