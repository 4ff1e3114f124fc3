// Block -> Total. Weights act only as a mask here.
#pragma once

#include "pkafast/total.hpp"
#include "reducers/scans.hpp"

namespace pkafast {
namespace {

// A double has 20 bits or more to spare for values of 32 bits, so those need no compensation.
template <bool Compensated>
struct TotalSums {
  Total<Vec> total{};

  template <bool Masked>
  PKAFAST_INLINE void add(const Sample<Masked>& sample, Vec) {
    const Vec value = sample.only(sample.value);
    if constexpr (Compensated) {
      // exact_sum, with three of its steps moved to the otherwise idle multiplier.
      const Vec sum = total.sum + value, taken = sum - total.sum;
      const Vec lost = subtract_by_multiplier(total.sum, subtract_by_multiplier(sum, taken));
      total.error += lost + subtract_by_multiplier(value, taken);
      total.sum = sum;
    } else {
      total.sum = add_by_multiplier(value, total.sum);
    }
    if (Masked) total.count = sample.only(total.count + 1, total.count);
  }

  PKAFAST_INLINE void absorb(const TotalSums& other) {
    total = Compensated
                ? merge(total, other.total)
                : Total<Vec>{total.count + other.total.count, total.sum + other.total.sum, Vec{}};
  }
};

template <bool Compensated>
struct TotalReducer {
  using State = Total<Vec>;
  template <Mode>
  using Sums = TotalSums<Compensated>;
  static constexpr bool kCentres = true;

  static State empty() { return State{}; }

  template <class Strip>
  static Vec pivot(const Strip&) {
    return Vec{};
  }

  template <class Strip>
  static PKAFAST_INLINE void settle(const Strip& strip, Vec, const TotalSums<Compensated>& sums,
                                    State& state, Findings& findings) {
    state = sums.total;
    if (Strip::kMode == Mode::plain) state.count = splat(static_cast<double>(strip.length));
    // No number of blocks below this size can add up to an overflow.
    const Mask huge = ~(magnitude(state.sum) < 1e280);
    if (any(huge) && any(huge & (non_finite_mean(strip, huge, findings) == 0)))
      findings |= kOutOfRange;
  }

  // An origin has 41 bits and a block's count 12, so their product is exact.
  static PKAFAST_INLINE void shift(State& state, Vec origin) {
    state = merge(state, State{Vec{}, origin * state.count, Vec{}});
  }
};

}  // namespace
}  // namespace pkafast
