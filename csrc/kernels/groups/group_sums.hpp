// The moments of many cells whose values arrive in any order.
//
// Merging every value would cost a division each. Instead a cell sums powers of x - pivot, as a
// block does, and settles them into its moments before the pivot can have become poor.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "pkafast/moments.hpp"
#include "plan/request.hpp"

namespace pkafast {

// When sums about a pivot must be settled.
template <int Order>
struct PivotLimits {
  // No power of a deviation below this can overflow.
  static constexpr double kFarthest = Order == 2 ? 1e75 : 1e18;
  // A single value serves as the pivot for this many like it. Cancellation then magnifies rounding
  // errors by at most about kGrowth, relative to the cell's whole sum of squares, and by
  // more at higher powers.
  static constexpr int kGrowth = Order == 2 ? 16 : 2;

  // The mean of some values serves for this many more. Rounding error grows with the length of a
  // chain of additions, and the longer that is, the less magnification it can afford.
  static Index allowed_after(Index values) { return std::min<Index>(4 * values, 256); }
};

template <bool Weighted>
struct PendingWeights {};

template <>
struct PendingWeights<true> {
  double weight, weight_allowed;
  WeightProducts<> products;
};

template <int Order, bool Weighted>
class GroupSums {
 public:
  using State = Moments<Order>;

  // 32 bytes at order 2 without weights: two cells to a cache line.
  struct alignas(Order == 2 && !Weighted ? 32 : 8) Pending : PendingWeights<Weighted> {
    double powers[Order];
    double pivot;
    // The values allowed in the high half, and those still to come in the low. One word counts down
    // faster than two halves, whose stores and loads get in each other's way.
    std::uint32_t quota;
    std::uint32_t settled;  // a position in settled_, from 1, or 0 for none

    bool has_room() const { return quota & 0xffff; }
    Index count() const { return (quota >> 16) - (quota & 0xffff); }
  };

  Pending* cells() { return pending_.data(); }
  void grow_to(Index cells) { pending_.resize(cells); }
  void prefetch(Index cell) const { __builtin_prefetch(pending_.data() + cell); }
  bool is_empty(Index cell) const {
    return pending_[cell].quota == 0 && pending_[cell].settled == 0;
  }

  // The weight must be positive. Returns false, having done nothing, if `add` is needed.
  PKAFAST_INLINE bool try_add(Index cell, double value, double weight) {
    Pending& sums = pending_[cell];
    bool fits = sums.has_room() && std::fabs(value - sums.pivot) < kFarthest;
    if constexpr (Weighted) fits = fits && sums.weight + weight <= sums.weight_allowed;
    if (__builtin_expect(fits, 1)) accumulate(sums, value, weight);
    return fits;
  }

  PKAFAST_INLINE void add(Index cell, double value, double weight) {
    if (try_add(cell, value, weight)) return;
    if (!(std::fabs(value) < kFarthest)) return add_exactly(cell, {value, 0}, weight);
    restart(pending_[cell], value, weight);
    accumulate(pending_[cell], value, weight);
  }

  static bool are_moderate(double sum_of_squares) { return sum_of_squares < kFarthest * kFarthest; }

  // Adds a value of weight 1 without looking at its size.
  PKAFAST_INLINE void add_moderate(Pending& sums, double value) {
    if (__builtin_expect(!sums.has_room(), 0)) restart(sums, value, 1);
    accumulate(sums, value, 1);
  }

  // The same for the first value, and for some that follow under its label. Returns how many it
  // took. The sums stay in registers, so that no value waits for the store of the one before.
  template <class Label>
  PKAFAST_INLINE Index add_run(Pending& cell, const double* values, const Label* labels,
                               Index count) {
    if (!cell.has_room()) restart(cell, read_as<double>(values), 1);
    Pending sums = cell;
    const Index most = std::min<Index>(count, sums.quota & 0xffff);
    Index taken = 0;
    do {
      accumulate(sums, read_as<double>(values + taken), 1);
      ++taken;
    } while (taken < most && labels[taken] == labels[0]);
    cell = sums;
    return taken;
  }

  // For values that are huge, not finite, or more than a double can hold.
  __attribute__((noinline)) void add_exactly(Index cell, Twofold<> value, double weight) {
    State& settled = settled_of(pending_[cell]);
    settled = with_observation(settled, value, weight);
  }

  void add_settled(Index cell, const State& part) {
    State& settled = settled_of(pending_[cell]);
    settled = merge(settled, part);
  }

  PKAFAST_INLINE State state(Index cell) const {
    const Pending& sums = pending_[cell];
    return sums.settled ? merge(settled_[sums.settled - 1], unsettled(sums)) : unsettled(sums);
  }

 private:
  using Limits = PivotLimits<Order>;
  static constexpr double kFarthest = Limits::kFarthest;
  static constexpr int kGrowth = Limits::kGrowth;

  static PKAFAST_INLINE void accumulate(Pending& sums, double value, double weight) {
    const double deviation = value - sums.pivot;
    double term = Weighted ? weight * deviation : deviation;
    // Two at a time, since the stores are what limits a loop over rows.
    using Two = double __attribute__((vector_size(16), aligned(8), may_alias));
    for (int k = 0; k < Order; k += 2) {
      const double next = term * deviation;
      *reinterpret_cast<Two*>(sums.powers + k) += Two{term, next};
      term = next * deviation;
    }
    --sums.quota;
    if constexpr (Weighted) {
      sums.products = merge(sums.products, sums.weight, {weight * weight, 0}, weight);
      sums.weight += weight;
    }
  }

  static PKAFAST_INLINE State unsettled(const Pending& sums) {
    double weight_squares = sums.count();
    double power_sums[Order + 1] = {weight_squares};
    if constexpr (Weighted) {
      power_sums[0] = sums.weight;
      weight_squares = packed(sums.products, sums.weight);
    }
    for (int k = 1; k <= Order; ++k) power_sums[k] = sums.powers[k - 1];
    State state =
        from_power_sums<Order>(Index{sums.count()}, weight_squares, sums.pivot, power_sums);
    // Values that all lie equally far from the pivot may cancel to just below zero.
    if (state.central_sums[0].high < 0) state.central_sums[0] = {};
    return state;
  }

  State& settled_of(Pending& sums) {
    if (sums.settled == 0) {
      if (settled_.size() == UINT32_MAX) throw std::invalid_argument("a batch has too many cells");
      settled_.emplace_back();
      sums.settled = static_cast<std::uint32_t>(settled_.size());
    }
    return settled_[sums.settled - 1];
  }

  PKAFAST_INLINE void restart(Pending& sums, double value, double weight) {
    if (sums.count() > 0) return settle(sums, value, weight);
    begin(sums, value, kGrowth * weight, kGrowth);
  }

  __attribute__((noinline)) void settle(Pending& sums, double value, double weight) {
    State& settled = settled_of(sums);
    settled = merge(settled, unsettled(sums));
    if (settled.weight.high < weight || !(std::fabs(settled.mean.high) < kFarthest)) {
      return begin(sums, value, kGrowth * weight, kGrowth);
    }
    begin(sums, settled.mean.high, 4 * settled.weight.high, Limits::allowed_after(settled.count));
  }

  static PKAFAST_INLINE void begin(Pending& sums, double pivot,
                                   [[maybe_unused]] double weight_allowed, Index allowed) {
    const std::uint32_t settled = sums.settled;
    sums = {};
    sums.pivot = pivot;
    sums.quota = static_cast<std::uint32_t>(allowed << 16 | allowed);
    sums.settled = settled;
    if constexpr (Weighted) sums.weight_allowed = weight_allowed;
  }

  std::vector<Pending> pending_;
  std::vector<State> settled_;
};

}  // namespace pkafast
