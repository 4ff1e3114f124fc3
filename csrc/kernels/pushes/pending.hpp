// A vector of observations into a vector of cells: merged at once, or first summed about the cells'
// means, for the reason that GroupSums gives.
#pragma once

#include "cells/orders.hpp"
#include "pushes/pushes.hpp"
#include "simd/fields.hpp"

namespace pkafast {
namespace {

// Adjacent values for adjacent cells. `low` and `weights` may be null.
struct Observations {
  const double *values, *low, *weights;
  double weight;
  bool omit_nan;

  Observations from(Index at) const {
    return {values + at, low ? low + at : nullptr, weights ? weights + at : nullptr, weight,
            omit_nan};
  }
};

template <int Order>
PKAFAST_OUTLINE Findings push_any(const Observations line, Index i, Index lanes, double* states,
                                  Index cells) {
  using State = Moments<Order, Vec>;
  const Vec value = load_first(line.values + i, lanes);
  const Vec weight = line.weights ? load_first(line.weights + i, lanes) : splat(line.weight);
  if (any(~((weight >= 0) & (weight < kInfinity)))) return kBadWeight;
  const Mask kept = line.omit_nan ? (weight > 0) & (value == value) : weight > 0;
  State one = observation<Order>(value, weight);
  if (line.low) one.mean.low = load_first(line.low + i, lanes);
  const State before = load_fields<State>(states + i, cells, lanes);
  store_fields(select_fields(kept, merge_parts<true>(before, one), before), states + i, cells, 1,
               lanes);
  return any(kept & (value != value)) ? +kSawNan : 0;
}

template <int Order, bool Weighted>
struct PendingSums {
  enum { kCount = Order, kWeight = kCount + Weighted, kSquares, kPairs };
  Vec sums[pending_fields(Order, Weighted)];  // the powers come first

  PKAFAST_INLINE void add(Mask kept, Vec deviation, Vec weight) {
    Vec term = Weighted ? weight * deviation : deviation;
    sums[0] += term;
    for (int k = 1; k < Order; ++k) {
      sums[k] = multiply_add(term, deviation, sums[k]);
      term *= deviation;
    }
    sums[kCount] += select(kept, splat(1), Vec{});
    if constexpr (Weighted) {
      sums[kSquares] += weight * weight;
      sums[kPairs] += 2 * weight * sums[kWeight];
      sums[kWeight] += weight;
    }
  }

  PKAFAST_INLINE Moments<Order, Vec> about(Vec pivot) const {
    Vec power_sums[Order + 1] = {sums[kWeight]}, weight_squares = sums[kCount];
    for (int k = 1; k <= Order; ++k) power_sums[k] = sums[k - 1];
    if constexpr (Weighted)
      weight_squares = packed<Vec>({sums[kSquares], sums[kPairs]}, sums[kWeight]);
    auto state =
        from_power_sums<Order>(to_integers(sums[kCount]), weight_squares, pivot, power_sums);
    // Values that all lie equally far from the pivot may cancel to just below zero.
    Twofold<Vec>& squares = state.central_sums[0];
    squares = select_fields(squares.high < 0, Twofold<Vec>{}, squares);
    return state;
  }
};

template <int Order, bool Weighted>
PKAFAST_OUTLINE void settle_vector(double* states, Index cells, Index pending, Index lanes) {
  using Sums = PendingSums<Order, Weighted>;
  const auto sums = load_fields<Sums>(states + pending, cells, lanes);
  const Mask has_any = sums.sums[Sums::kCount] > 0;
  if (!any(has_any)) return;
  const auto before = load_fields<Moments<Order, Vec>>(states, cells, lanes);
  const auto after = merge(before, sums.about(before.mean.high));
  store_fields(select_fields(has_any, after, before), states, cells, 1, lanes);
  store_fields(Sums{}, states + pending, cells, 1, lanes);
}

template <int Order>
void settle_all(const PushTarget& target, const Moments<Order>&) {
  const auto settle = target.weighted ? settle_vector<Order, true> : settle_vector<Order, false>;
  for (Index i = 0; i < target.cells; i += kLanes)
    settle(target.states + i, target.cells, target.pending, smaller(kLanes, target.cells - i));
}

void settle_pending(const PushTarget& target) {
  with_moments(target.order, [&](auto empty) { settle_all(target, empty); });
}

// A mean serves as the pivot for a few times the values, and the weight, that lie behind it. Unless
// `Weighted`, weights act only as a mask. The sums stay in registers through `lines` adjacent
// lines.
template <int Order, bool Weighted>
PKAFAST_INLINE Findings pend_lines(const Observations first, Index lines, Index count,
                                   double* states, Index cells, Index pending) {
  using Sums = PendingSums<Order, Weighted>;
  constexpr double kFarthest = Order == 2 ? 1e75 : 1e18, kGrowth = Order == 2 ? 4 : 2;
  Findings findings = 0;
  in_vectors(count, [&](Index i, Index lanes) __attribute__((always_inline)) {
    const Mask in_use = lane_numbers() < static_cast<double>(lanes);
    for (Index at = 0; at < lines * count; at += count) {
      const auto state = load_fields<Moments<2, Vec>>(states + i, cells, lanes);
      auto sums = load_fields<Sums>(states + pending + i, cells, lanes);
      for (; at < lines * count; at += count) {
        const Vec value = load_first(first.values + at + i, lanes);
        const Vec given = first.weights ? load_first(first.weights + at + i, lanes) : splat(1);
        Mask kept = first.omit_nan ? (value == value) & (given > 0) : given > 0;
        if (lanes < kLanes) kept &= in_use;
        Sums more = sums;
        more.add(kept, select(kept, value - state.mean.high, Vec{}), select(kept, given, Vec{}));
        const Mask fits = (more.sums[Sums::kWeight] <= kGrowth * state.weight.high) &
                          (more.sums[Sums::kCount] <= 256) &
                          (magnitude(value - state.mean.high) < kFarthest);
        const Mask is_bad = Weighted ? ~((given >= 0) & (given < 1e150)) : Mask{};
        if (__builtin_expect(first.low || any((kept & ~fits) | is_bad), 0)) break;
        sums = more;
      }
      store_fields(sums, states + pending + i, cells, 1, lanes);
      if (at == lines * count) return;
      settle_vector<Order, Weighted>(states + i, cells, pending, lanes);
      findings |= push_any<Order>(first.from(at), i, lanes, states, cells);
    }
  });
  return findings;
}

}  // namespace
}  // namespace pkafast
