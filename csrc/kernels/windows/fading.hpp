// Exponentially weighted sums. T is a vector or Wide, and a Value is what holds one of the data.
//
// All zeros holds no values. Weights are as they were when the latest value came, so that one has
// the weight 1. `followed_by` appends later values, once these have faded by `factor`.
#pragma once

#include "windows/parts.hpp"

namespace pkafast {
namespace {

// Underflow may have taken digits from a smaller sum, and from whatever a smaller factor scales.
constexpr double kFaintestSum = 1e-280, kFaintestFactor = 1e-150;
// A stretch that fades by less than this needs no watching: its sums start from at least
// kFaintestCarry, and values that are 0 or from kLeast to kMost in size add no smaller terms.
constexpr double kSafeFall = 1e-100, kFaintestCarry = kFaintestSum / kSafeFall;

inline bool is_below_power_of_two(const Wide& x, Index exponent) {
  return magnitude(x) < Wide::power_of_two(exponent);
}

// The mean with one more value, of weight 1. It steps from the heavier side, so that the rounded
// step is the short one. The low half only gathers the high half's rounding errors, which keeps it
// out of the chain from one row to the next.
template <class Value>
PKAFAST_INLINE Twofold<Vec> blended(Twofold<Vec> mean, Vec weight, Value value, Vec whole) {
  const Vec x = high_of(value), gap = x - mean.high, share = 1 / whole;
  const Vec start = weight < 1 ? x : mean.high, part = (weight < 1 ? -weight : splat(1)) * share;
  const Vec high = multiply_add(gap, part, start);
  Vec low = multiply_add(gap, part, start - high);
  if constexpr (!std::is_same_v<Value, Vec>) low = multiply_add(value.low, share, low);
  return {high, multiply_add(mean.low, weight * share, low)};
}

inline Wide blended(const Wide& mean, const Wide& weight, const Wide& value, const Wide& whole) {
  return (mean * weight + value) / whole;
}

template <class T, class Value>
struct FadingMean {
  static constexpr double kLeast = 1e-120, kMost = 1e140;
  static constexpr int kSeries = 1;
  using Mean = std::conditional_t<std::is_same_v<T, Vec>, Twofold<Vec>, T>;
  T count, weight;
  Mean mean;

  template <class Other, class Visit>
  PKAFAST_INLINE void pair_fields(Other& other, Visit visit) {
    visit(count, other.count);
    visit(weight, other.weight);
    visit(mean, other.mean);
  }

  PKAFAST_INLINE FadingMean with(const Value* values, T factor) const {
    const T whole = multiply_add(weight, factor, filled<T>(1));
    return {count + 1, whole, blended(mean, weight * factor, *values, whole)};
  }

  FadingMean followed_by(const FadingMean& later, T factor) const {
    const T ours = weight * factor, whole = ours + later.weight;
    return {count + later.count, whole, blended(mean, ours, later.mean * later.weight, whole)};
  }

  PKAFAST_INLINE T result(const Readout&) const {
    if constexpr (std::is_same_v<T, Vec>) return mean.high + mean.low;
    if constexpr (!std::is_same_v<T, Vec>) return mean;
  }

  // Where underflow may have taken digits from `next`, which `with` has made. Any value but 0
  // hides such a loss.
  PKAFAST_INLINE Mask fades_too_far(const FadingMean& next, const Value* values, Vec factor) const {
    return (high_of(*values) == 0) & (mean.high != 0) &
           ((factor < kFaintestFactor) | (magnitude(next.mean.high) < kFaintestSum));
  }

  // Whether doubles can carry on from here, with what is too small for any result taken for 0.
  bool suits_doubles(const Readout&) const {
    const double size = __builtin_fabs(mean.rounded().high);
    return size <= kMost && (size >= kFaintestCarry || is_below_power_of_two(mean, -1100));
  }
};

// The mean is held as its distance from the latest value. That value always has the largest weight,
// so neither an offset nor an outlier that has faded costs any digits.
template <class T, class Value, int Series>
struct FadingProducts {
  static constexpr double kLeast = 1e-70, kMost = 1e140;
  static constexpr int kSeries = Series, kProducts = Series == 1 ? 1 : 3;
  T count, weight;
  T pairs;  // the square of the weight, less the sum of squared weights
  Value latest[Series];
  T lag[Series];
  T products[kProducts];  // xx, then yy and xy

  template <class Other, class Visit>
  PKAFAST_INLINE void pair_fields(Other& other, Visit visit) {
    visit(count, other.count);
    visit(weight, other.weight);
    visit(pairs, other.pairs);
    for (int s = 0; s < Series; ++s) {
      visit(latest[s], other.latest[s]);
      visit(lag[s], other.lag[s]);
    }
    for (int p = 0; p < kProducts; ++p) visit(products[p], other.products[p]);
  }

  template <bool Single = false>
  PKAFAST_INLINE FadingProducts followed_by(const FadingProducts& later, T factor) const {
    const T ours = weight * factor, theirs = Single ? filled<T>(1) : later.weight;
    FadingProducts whole = later;
    whole.count = count + (Single ? filled<T>(1) : later.count);
    whole.weight = multiply_add(weight, factor, theirs);
    whole.pairs = multiply_add(pairs, factor * factor,
                               Single ? 2 * ours : multiply_add(2 * ours, theirs, later.pairs));
    const T share = ours / whole.weight, pair_weight = Single ? share : share * theirs;
    T delta[Series];
    for (int s = 0; s < Series; ++s) {
      delta[s] = apart(latest[s], later.latest[s]) + (Single ? lag[s] : lag[s] - later.lag[s]);
      whole.lag[s] = Single ? delta[s] * share : multiply_add(delta[s], share, later.lag[s]);
    }
    for (int p = 0; p < kProducts; ++p) {
      const int first = p == 1 ? 1 : 0, second = p == 0 ? 0 : 1;  // xx, yy, xy
      const T gain = delta[first] * pair_weight * delta[second];
      whole.products[p] =
          multiply_add(products[p], factor, Single ? gain : gain + later.products[p]);
    }
    return whole;
  }

  PKAFAST_INLINE FadingProducts with(const Value* values, T factor) const {
    FadingProducts one{};
    for (int s = 0; s < Series; ++s) one.latest[s] = values[s];
    return followed_by<true>(one, factor);
  }

  PKAFAST_INLINE T result(const Readout& readout) const {
    const T sum = products[kProducts - 1];
    // Two roots, since the product of sums that have faded might underflow.
    if (Series == 2 && readout.statistic == Moving::correlation)
      return within_one(sum / (square_root(products[0]) * square_root(products[kProducts / 2])));
    const T spread = readout.bias ? sum / weight : sum * (weight / pairs);
    return readout.statistic == Moving::deviation ? square_root(spread) : spread;
  }

  // Only data that has always been flat has squares of 0.
  PKAFAST_INLINE Mask fades_too_far(const FadingProducts& next, const Value* values,
                                    Vec factor) const {
    Mask faded = (count > 0) & (factor < kFaintestFactor);
    for (int s = 0; s < Series; ++s) {
      const Vec step = apart(latest[s], values[s]);
      const Vec unfaded = multiply_add(step * weight, step, products[s]);
      faded |= (unfaded > 0) & (next.products[s] < kFaintestSum);
    }
    return faded;
  }

  // Whether doubles can carry on from here, with what is too small for any result taken for 0. A
  // correlation is a ratio of sums, however small they are.
  bool suits_doubles(const Readout& readout) const {
    bool suits = pairs.rounded().high >= kFaintestFactor || pairs == 0;
    for (int s = 0; s < Series; ++s) {
      const double size = products[s].rounded().high;
      const bool is_nothing = readout.statistic == Moving::correlation
                                  ? products[s] == 0
                                  : size == 0 && is_below_power_of_two(products[s], -3000);
      // The correction for bias may make a result far larger than its sum.
      const bool has_room = size <= 1e300 && (pairs == 0 || products[s] * weight < pairs * 1e300);
      suits &=
          is_tame<FadingProducts>(latest[s]) && has_room && (size >= kFaintestCarry || is_nothing);
    }
    return suits;
  }
};

template <class T, class Value>
using FadingSpread = FadingProducts<T, Value, 1>;
template <class T, class Value>
using FadingPair = FadingProducts<T, Value, 2>;

template <template <class, class> class SumsOf>
struct FadingFamily {
  template <class T, class Value = T>
  using Of = SumsOf<T, Value>;
};

template <class Action>
auto with_fading_family(Moving statistic, Action action) {
  if (statistic == Moving::mean) return action(FadingFamily<FadingMean>{});
  if (statistic >= Moving::covariance) return action(FadingFamily<FadingPair>{});
  return action(FadingFamily<FadingSpread>{});
}

}  // namespace
}  // namespace pkafast
