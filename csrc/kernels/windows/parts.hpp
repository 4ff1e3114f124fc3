// What is kept of part of a window, and how two parts join. T is a vector, a double or Wide. A
// Value is what holds one of the data: a T, or two vectors for numbers that are too long for
// doubles.
//
// Values are taken relative to a pivot, which is one of them, so an offset costs nothing. Welford's
// update then avoids the cancellation that sums of powers would suffer if the pivot were an
// outlier.
#pragma once

#include <type_traits>

#include "pkafast/moments.hpp"
#include "simd/fields.hpp"
#include "windows/wide.hpp"
#include "windows/windows.hpp"

namespace pkafast {
namespace {

PKAFAST_INLINE Vec high_of(Vec x) { return x; }
PKAFAST_INLINE Vec high_of(Twofold<Vec> x) { return x.high; }

template <class T>
PKAFAST_INLINE T apart(const T& a, const T& b) {
  return a - b;
}
PKAFAST_INLINE Vec apart(Twofold<Vec> a, Twofold<Vec> b) { return difference(a, b); }

// `a` where the count is positive, and else `b`.
template <class T>
PKAFAST_INLINE T if_any(const T& count, const T& a, const T& b) {
  return count > 0 ? a : b;
}
PKAFAST_INLINE Twofold<Vec> if_any(Vec count, Twofold<Vec> a, Twofold<Vec> b) {
  return {if_any(count, a.high, b.high), if_any(count, a.low, b.low)};
}

// Moves into the pivot what a value could hold of the mean's distance from it.
PKAFAST_INLINE void recentre(Vec& pivot, Vec& mean) {
  const Twofold<Vec> sum = exact_sum(pivot, mean);
  pivot = sum.high;
  mean = sum.low;
}
PKAFAST_INLINE void recentre(Twofold<Vec>& pivot, Vec& mean) {
  recentre(pivot.high, mean);
  const Vec whole = (mean + kRounder) - kRounder;
  pivot.low += whole;
  mean -= whole;
}

PKAFAST_INLINE void recentre(double& pivot, double& mean) {
  const Twofold<> sum = exact_sum(pivot, mean);
  pivot = sum.high;
  mean = sum.low;
}
// It has digits to spare.
inline void recentre(Wide&, Wide&) {}

PKAFAST_INLINE double rounding_error(double a, double b, double) { return exact_sum(a, b).low; }
PKAFAST_INLINE double subtract_by_multiplier(double a, double b) { return a - b; }
PKAFAST_INLINE double per(double count) { return 1 / count; }

inline Wide rounding_error(const Wide& a, const Wide& b, const Wide&) {
  return exact_sum(a, b).low;
}
inline Wide per(const Wide& count) { return 1 / count; }

// 1 / count, to the bit below 2^29. With gaps the divider is the bottleneck, and this spares it.
PKAFAST_INLINE Vec per(Vec count) {
  if constexpr (!kHasRoughReciprocal) return 1 / count;
  const Vec rough = rough_reciprocal(count), error = multiply_add(-count, rough, splat(1));
  const Vec closer = multiply_add(rough, multiply_add(error, error, error), rough);
  return multiply_add(closer, multiply_add(-count, closer, splat(1)), closer);
}

// a / b, but NaN if b is 0.
template <class T>
PKAFAST_INLINE T over_root(const T& a, const T& b) {
  return b > 0 ? a / b : filled<T>(kNan);
}

// The divider is busy with the square root that gave b.
PKAFAST_INLINE Vec over_root(Vec a, Vec b) {
  if constexpr (!kHasRoughReciprocal) return over_root<Vec>(a, b);
  const Vec rough = rough_reciprocal(b), error = multiply_add(-b, rough, splat(1));
  const Vec closer = multiply_add(rough, multiply_add(error, error, error), rough),
            first = a * closer;
  const Vec refined = multiply_add(multiply_add(-first, b, a), closer, first);
  // An infinite score cannot be refined.
  return refined == refined ? refined : first;
}

// The values in a window, and the reciprocals that results need. Without gaps they are constant.
template <class T>
struct Count {
  T values, per_value, per_freedom;

  PKAFAST_INLINE Count(T count, const Readout& readout)
      : values(count),
        per_value(1 / count),
        per_freedom(readout.ddof == 0 ? per_value
                                      : 1 / checked_divisor(count - readout.ddof, readout.ddof)) {}
};

// The sizes of two parts that join.
template <class T>
struct Sizes {
  T a, b, per_value, share_of_b, pair_weight;

  static PKAFAST_INLINE Sizes of(T a, T b, T per_value) {
    return {a, b, per_value, b * per_value, a * (b * per_value)};
  }
};

// Each kind of sums is exact enough in doubles for values that are 0 or from kLeast to kMost in
// size. `add` takes a value's deviations from the pivots, the count before it, and 1 / the count
// with it. `joined` takes how far b's pivots lie above a's, and keeps a's.

template <class T>
struct MeanSums {
  static constexpr int kSeries = 1;
  static constexpr bool kHasPivot = false;
  static constexpr double kLeast = 0, kMost = 1e290;
  T high, low;

  PKAFAST_INLINE void add(const T* value, T, T) {
    const T sum = high + *value;
    low += rounding_error(high, *value, sum);
    high = sum;
  }

  PKAFAST_INLINE MeanSums joined(const MeanSums& b, const T*, const Sizes<T>&) const {
    const T sum = high + b.high;
    return {sum, rounding_error(high, b.high, sum) + (low + b.low)};
  }

  PKAFAST_INLINE T result(const Count<T>& n, const Readout&) const {
    const T count = n.values, per_value = n.per_value;
    T rough = high * per_value;
    // With few bits its product is exact, and so the mean of equal values is that value.
    if constexpr (!std::is_same_v<T, Wide>) rough = truncated<20>(rough);
    const T mean = multiply_add(multiply_add(-rough, count, high) + low, per_value, rough);
    return mean == mean ? mean : high;
  }
};

template <class T>
struct SpreadSums {
  static constexpr int kSeries = 1;
  static constexpr bool kHasPivot = true;
  static constexpr double kLeast = 1e-120, kMost = 1e140;
  T mean[1], squares;

  PKAFAST_INLINE void add(const T* value, T, T share) {
    const T delta = *value - *mean;
    *mean = multiply_add(delta, share, *mean);
    squares = multiply_add(delta, subtract_by_multiplier(*value, *mean), squares);
  }

  PKAFAST_INLINE SpreadSums joined(const SpreadSums& b, const T* gap, const Sizes<T>& sizes) const {
    const T delta = *gap + (*b.mean - *mean);
    return {{multiply_add(delta, sizes.share_of_b, *mean)},
            multiply_add(delta * sizes.pair_weight, delta, squares + b.squares)};
  }

  PKAFAST_INLINE T result(const Count<T>& count, const Readout& readout) const {
    const T variance = squares * count.per_freedom;
    return readout.statistic == Moving::deviation ? square_root(variance) : variance;
  }
};

// Pebay's formulas, which moments.hpp derives.
template <class T>
struct ShapeSums {
  static constexpr int kSeries = 1;
  static constexpr bool kHasPivot = true;
  static constexpr double kLeast = 1e-55, kMost = 1e65;
  T mean[1], squares, cubes, fourths;

  PKAFAST_INLINE void add(const T* value, T before, T share) {
    const T delta = *value - *mean, step = delta * share, gain = delta * step * before;
    *mean += step;
    fourths += step * (step * (gain * (before * (before - 1) + 1) + 6 * squares) - 4 * cubes);
    cubes += step * (gain * (before - 1) - 3 * squares);
    squares += gain;
  }

  PKAFAST_INLINE ShapeSums joined(const ShapeSums& b, const T* gap, const Sizes<T>& sizes) const {
    const T delta = *gap + (*b.mean - *mean);
    // How far each part's mean lies from that of the whole.
    const T ours = -delta * sizes.share_of_b, theirs = delta * (sizes.a * sizes.per_value);
    const T a2 = sizes.a * ours * ours, b2 = sizes.b * theirs * theirs;
    return {{*mean - ours},
            (squares + b.squares) + (a2 + b2),
            (cubes + b.cubes) + (ours * (3 * squares + a2) + theirs * (3 * b.squares + b2)),
            (fourths + b.fourths) + (ours * (4 * cubes + ours * (6 * squares + a2)) +
                                     theirs * (4 * b.cubes + theirs * (6 * b.squares + b2)))};
  }

  // As in SciPy, a sample too small to be corrected for bias is left as it is.
  PKAFAST_INLINE T result(const Count<T>& count, const Readout& readout) const {
    const T n = count.values, per_value = count.per_value;
    if (readout.statistic == Moving::skew) {
      const T skew = cubes / (squares * square_root(squares * per_value));
      if (readout.bias) return skew;
      return n > 2 ? skew * square_root(n * (n - 1)) / (n - 2) : skew;
    }
    T excess = n * fourths / (squares * squares) - 3;
    if (!readout.bias)
      excess = n > 3 ? ((n + 1) * excess + 6) * (n - 1) / ((n - 2) * (n - 3)) : excess;
    return readout.fisher ? excess : excess + 3;
  }
};

template <class T>
PKAFAST_INLINE T within_one(T r) {
  return r > 1 ? filled<T>(1) : r < -1 ? filled<T>(-1) : r;
}

template <class T>
struct PairSums {
  static constexpr int kSeries = 2;
  static constexpr bool kHasPivot = true;
  static constexpr double kLeast = 1e-55, kMost = 1e65;
  T mean[2], squares[2], products;

  PKAFAST_INLINE void add(const T* value, T, T share) {
    const T dx = value[0] - mean[0], dy = value[1] - mean[1];
    mean[0] = multiply_add(dx, share, mean[0]);
    mean[1] = multiply_add(dy, share, mean[1]);
    squares[0] = multiply_add(dx, value[0] - mean[0], squares[0]);
    squares[1] = multiply_add(dy, value[1] - mean[1], squares[1]);
    products = multiply_add(dx, value[1] - mean[1], products);
  }

  PKAFAST_INLINE PairSums joined(const PairSums& b, const T* gap, const Sizes<T>& sizes) const {
    const T dx = gap[0] + (b.mean[0] - mean[0]), dy = gap[1] + (b.mean[1] - mean[1]);
    const T share = sizes.share_of_b, weight = sizes.pair_weight;
    return {{multiply_add(dx, share, mean[0]), multiply_add(dy, share, mean[1])},
            {multiply_add(dx * weight, dx, squares[0] + b.squares[0]),
             multiply_add(dy * weight, dy, squares[1] + b.squares[1])},
            multiply_add(dx * weight, dy, products + b.products)};
  }

  PKAFAST_INLINE T result(const Count<T>& count, const Readout& readout) const {
    if (readout.statistic == Moving::correlation)
      return within_one(products / square_root(squares[0] * squares[1]));
    const T result =
        readout.statistic == Moving::slope ? products / squares[1] : products * count.per_freedom;
    return squares[0] + squares[1] >= 0 ? result : filled<T>(kNan);
  }
};

// All zeros is a part with no values.
template <template <class> class SumsOf, class T, class ValueType>
struct Part {
  using Sums = SumsOf<T>;
  using Value = ValueType;
  static constexpr int kSeries = Sums::kSeries;
  static constexpr bool kIsLong = !std::is_same_v<Value, T>;
  static constexpr bool kCanScore = std::is_same_v<Sums, SpreadSums<T>>;
  T count;
  Value pivot[kSeries];
  Sums sums;

  // For a value that is not missing, when the pivots are set. `share` is 1 / (count + 1).
  PKAFAST_INLINE void add(const Value* value, T share) {
    if constexpr (Sums::kHasPivot) {
      T deviation[kSeries];
      for (int s = 0; s < kSeries; ++s) deviation[s] = apart(value[s], pivot[s]);
      sums.add(deviation, count, share);
    } else if constexpr (kIsLong) {
      sums.add(&value->high, count, share);
      sums.low += value->low;
    } else {
      sums.add(value, count, share);
    }
    count += 1;
  }

  PKAFAST_INLINE Part with(const Value* value) const {
    Part part = *this;
    for (int s = 0; s < kSeries; ++s) part.pivot[s] = if_any(count, pivot[s], value[s]);
    part.add(value, per(count + 1));
    return part;
  }

  // An empty part's pivot may be anything.
  template <bool MayBeEmpty>
  PKAFAST_INLINE T gap_to(const Part& b, int series) const {
    const T gap = apart(b.pivot[series], pivot[series]);
    return MayBeEmpty ? if_any(count * b.count, gap, T{}) : gap;
  }

  template <bool MayBeEmpty = true>
  PKAFAST_INLINE Sums joined_sums(const Part& b, const Sizes<T>& sizes) const {
    T gap[kSeries];
    for (int s = 0; s < kSeries; ++s) gap[s] = gap_to<MayBeEmpty>(b, s);
    return sums.joined(b.sums, gap, sizes);
  }

  // The statistic of both parts, or the score of a value that is given as their `own`.
  template <bool MayBeEmpty = true>
  PKAFAST_INLINE T read_with(const Part& b, const Sizes<T>& sizes, const Count<T>& both,
                             const Readout& readout, const Value* own) const {
    const Sums whole = joined_sums<MayBeEmpty>(b, sizes);
    if constexpr (kCanScore) {
      if (own) {
        // From the larger part's pivot. The other's may be an outlier, or lie outside the window.
        const T lead = sizes.a - sizes.b,
                delta = gap_to<MayBeEmpty>(b, 0) + (*b.sums.mean - *sums.mean);
        const T mean = if_any(lead, *whole.mean,
                              multiply_add(delta, -(sizes.a * sizes.per_value), *b.sums.mean));
        return score_of(apart(*own, if_any(lead, *pivot, *b.pivot)) - mean, whole, both);
      }
    }
    return whole.result(both, readout);
  }

  PKAFAST_INLINE T result_with(const Part& b, const Readout& readout, const Value* own) const {
    const Count<T> both(count + b.count, readout);
    const T result = read_with(b, Sizes<T>::of(count, b.count, both.per_value), both, readout, own);
    return both.values >= readout.min_count ? result : filled<T>(kNan);
  }

  // The same for this part alone.
  PKAFAST_INLINE T result(const Readout& readout, const Value* own) const {
    if (!(count >= readout.min_count)) return kNan;
    const Count<T> all(count, readout);
    if constexpr (kCanScore) {
      if (own) return score_of(apart(*own, *pivot) - *sums.mean, sums, all);
    }
    return sums.result(all, readout);
  }

  static PKAFAST_INLINE T score_of(const T& deviation, const Sums& sums, const Count<T>& count) {
    return over_root(deviation, square_root(sums.squares * count.per_freedom));
  }

  // The pivots move to the means, so that many joins lose no more than one.
  PKAFAST_INLINE Part joined(const Part& b) const {
    const T both = count + b.count, per_value = 1 / (both > 0 ? both : filled<T>(1));
    Part whole{both, {}, joined_sums(b, Sizes<T>::of(count, b.count, per_value))};
    if constexpr (Sums::kHasPivot) {
      for (int s = 0; s < kSeries; ++s) {
        whole.pivot[s] = if_any(count, pivot[s], b.pivot[s]);
        recentre(whole.pivot[s], whole.sums.mean[s]);
      }
    }
    return whole;
  }
};

template <template <class> class SumsOf>
struct PartFamily {
  template <class T, class Value = T>
  using Of = Part<SumsOf, T, Value>;
};

template <class Action>
auto with_part_family(Moving statistic, Action action) {
  switch (statistic) {
    case Moving::mean:
      return action(PartFamily<MeanSums>{});
    case Moving::variance:
    case Moving::deviation:
    case Moving::score:
      return action(PartFamily<SpreadSums>{});
    case Moving::skew:
    case Moving::kurtosis:
      return action(PartFamily<ShapeSums>{});
    default:
      return action(PartFamily<PairSums>{});
  }
}

}  // namespace
}  // namespace pkafast
