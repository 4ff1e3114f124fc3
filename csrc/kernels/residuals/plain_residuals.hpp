// Two lines of doubles -> the moments of their difference and of one of them, in one loop.
#pragma once

#include "reducers/moments.hpp"
#include "simd/summation.hpp"

namespace pkafast {
namespace {

// Residuals, each with its target's deviation from a pivot as its `weight`.
struct Differences {
  static constexpr Mode kMode = Mode::plain;
  static constexpr Index kPerCacheLine = 8, value_step = 0;
  const double *values, *targets;
  double target_pivot;

  PKAFAST_INLINE Differences from(Index, Index position) const {
    return {values + position, targets + position, target_pivot};
  }
  template <bool Masked>
  PKAFAST_INLINE Sample<Masked> of(Vec guess, Vec target, Mask kept = ~Mask{}) const {
    return {subtract_by_multiplier(guess, target), target - target_pivot, kept};
  }
  PKAFAST_INLINE Sample<false> at(Index, Index i) const {
    return of<false>(load(values + i), load(targets + i));
  }
  PKAFAST_INLINE Sample<true> tail(Index i, Index count) const {
    return of<true>(load_first(values + i, count), load_first(targets + i, count),
                    lane_numbers() < static_cast<double>(count));
  }
};

// The same, for the second looks that a block may need.
struct Residuals : Differences {
  PKAFAST_INLINE Residuals from(Index, Index position) const {
    return {Differences::from(0, position)};
  }
  PKAFAST_INLINE Sample<false> at(Index, Index i) const {
    return {Differences::at(0, i).value, splat(1), ~Mask{}};
  }
  PKAFAST_INLINE Sample<true> tail(Index i, Index count) const {
    const Sample<true> sample = Differences::tail(i, count);
    return {sample.value, splat(1), sample.kept};
  }
  PKAFAST_INLINE Sample<false> head() const {
    return {splat(read_as<double>(values) - read_as<double>(targets)), splat(1), ~Mask{}};
  }
};

struct BothSums {
  PowerSums<2, Mode::plain> residuals, targets;

  template <bool Masked>
  PKAFAST_INLINE void add(const Sample<Masked>& sample, Vec pivot) {
    residuals.add(sample, pivot);
    targets.add(Sample<Masked>{sample.weight, Vec{}, sample.kept}, Vec{});
  }
  PKAFAST_INLINE void absorb(const BothSums& other) {
    residuals.absorb(other.residuals);
    targets.absorb(other.targets);
  }
};

// For one output of plain doubles, which need no buffer. Returns how many pairs it took: it stops
// at a block that is not finite.
Index fold_plain_residuals(const double* truth, const double* guess, Index count, double* states,
                           Index outputs) {
  using Reducer = MomentsReducer<2>;
  constexpr Index kBlock = kRunBlockInPlace;
  Moments<2, Vec> total{};  // the residuals in the first lane, and the targets in the second
  Index done = 0;
  for (; done < count; done += kBlock) {
    const Index length = smaller(kBlock, count - done);
    const Runs<Residuals> errors{{{guess + done, truth + done, 0}}, length, 1};
    const Runs<Source<double, Mode::plain>> values{line_of(truth + done), length, 1};
    const Vec pivots[] = {Reducer::pivot(errors), Reducer::pivot(values)};
    const BothSums sums = pooled(sum_run<BothSums>(
        Differences{guess + done, truth + done, pivots[1][0]}, length, pivots[0]));
    Moments<2, Vec> residuals, targets;
    Findings findings = 0;
    Reducer::settle(errors, pivots[0], sums.residuals, residuals, findings);
    if (findings & (kSawNan | kSawInfinity)) break;
    Reducer::settle(values, pivots[1], sums.targets, targets, findings);
    total = merge(total, select_fields(lanes_of(1), residuals, targets));
  }
  const auto before = from_fields<Moments<2, Vec>>([&](int field) {
    const double* pair = states + field * 2 * outputs;
    return select(lanes_of(1), from_bits(Mask{} + read_as<std::int64_t>(pair)),
                  from_bits(Mask{} + read_as<std::int64_t>(pair + outputs)));
  });
  store_fields(merge(before, total), states, 2 * outputs, outputs, 2);
  return smaller(done, count);
}

}  // namespace
}  // namespace pkafast
