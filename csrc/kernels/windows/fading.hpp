// Exponentially weighted sums. T is a vector or a long double.
//
// The mean is held as its distance from the latest value. That value always has the largest weight,
// so neither an offset nor an outlier that has faded costs any digits.
#pragma once

#include "windows/parts.hpp"

namespace pkafast {
namespace {

constexpr bool kHasRange = __LDBL_MAX_EXP__ > __DBL_MAX_EXP__;
// About 1e-2100: a weight so small that no product of doubles makes it show.
constexpr long double kUnseen =
    kHasRange ? 1e-300L * 1e-300L * 1e-300L * 1e-300L * 1e-300L * 1e-300L * 1e-300L : 0;

// All zeros holds no values. Weights are as they were when the latest value came.
template <class T, int Series>
struct Fading {
  static constexpr int kSeries = Series, kProducts = Series == 1 ? 1 : 3;
  static constexpr double kLeast = Series == 1 ? 1e-120 : 1e-55, kMost = Series == 1 ? 1e140 : 1e65;
  T count, weight;
  T pairs;  // the square of the weight, less the sum of squared weights
  T latest[Series], lag[Series];
  T products[kProducts];  // xx, then yy and xy

  // With `later`, once this has faded by `factor`.
  template <bool Single = false>
  PKAFAST_INLINE Fading followed_by(const Fading& later, T factor) const {
    const T ours = weight * factor, theirs = Single ? filled<T>(1) : later.weight;
    Fading whole = later;
    whole.count = count + (Single ? filled<T>(1) : later.count), whole.weight = ours + theirs;
    whole.pairs = multiply_add(pairs * factor, factor,
                               Single ? 2 * ours : multiply_add(2 * ours, theirs, later.pairs));
    const T share = ours / whole.weight, pair_weight = Single ? share : share * theirs;
    T delta[Series];
    for (int s = 0; s < Series; ++s) {
      delta[s] = (latest[s] - later.latest[s]) + (Single ? lag[s] : lag[s] - later.lag[s]);
      whole.lag[s] = Single ? delta[s] * share : multiply_add(delta[s], share, later.lag[s]);
    }
    for (int p = 0; p < kProducts; ++p) {
      const T gain = delta[p == 1] * pair_weight * delta[p > 0];
      whole.products[p] =
          multiply_add(products[p], factor, Single ? gain : gain + later.products[p]);
    }
    return whole;
  }

  PKAFAST_INLINE Fading with(const T* values, T factor) const {
    Fading one{};
    for (int s = 0; s < Series; ++s) one.latest[s] = values[s];
    return followed_by<true>(one, factor);
  }

  PKAFAST_INLINE T result(const Readout& readout) const {
    T result = latest[0] + lag[0];
    if (readout.statistic == Moving::correlation) {
      // Two roots, since the product of sums that have faded might underflow.
      const T x = square_root(products[0]), y = square_root(products[kProducts / 2]);
      const T r = products[kProducts - 1] / (x * y);
      const auto is_defined = (x > kFaintest) & (y > kFaintest);
      result = is_defined ? (r > 1 ? filled<T>(1) : r < -1 ? filled<T>(-1) : r) : filled<T>(kNan);
    } else if (readout.statistic != Moving::mean) {
      const T sum = products[kProducts - 1];
      result = readout.bias ? sum / weight
                            : sum * weight / (pairs > kFaintest ? pairs : filled<T>(kNan));
      if (readout.statistic == Moving::deviation) result = square_root(result);
    }
    return count >= readout.min_count ? result : filled<T>(kNan);
  }

  // Whether a ratio of sums that have all but faded, as after a long gap, needs long doubles.
  PKAFAST_INLINE auto has_faded(const Readout& readout) const {
    const auto is_faint = [](T squares) { return (squares > 0) & (squares < 1e-280); };
    const auto is_lone = (count > 1) & (pairs <= kFaintest);
    if (Series == 1 || readout.statistic != Moving::correlation) return is_lone;
    return is_lone | is_faint(products[0]) | is_faint(products[kProducts / 2]);
  }

  // Keeps the sums of a flat series from underflowing, where no double can see the difference.
  void lift_faint_sums() {
    for (int s = 0; Series == 2 && kHasRange && s < Series; ++s) {
      if (products[s] > 0 && products[s] < kUnseen)
        products[s] *= 0x1p600, products[kProducts - 1] *= 0x1p300;
    }
  }

 private:
  // Below this, underflow may have taken digits.
  static constexpr long double kFaintestOfAll = kHasRange ? kUnseen * 1e-300L : 1e-150L;
  static constexpr std::conditional_t<std::is_same_v<T, Vec>, double, long double> kFaintest =
      std::is_same_v<T, Vec> ? 1e-150 : kFaintestOfAll;
};

// What is left of a weight from one row to a later one.
class Fader {
 public:
  explicit Fader(const WindowRequest& request)
      : reach_(request.reach),
        halvings_(request.decay.alpha == 0
                      ? 1.0L / request.decay.halflife
                      : -__builtin_log1pl(-static_cast<long double>(request.decay.alpha)) /
                            kLogOfTwo) {}

  PKAFAST_INLINE double elapsed(Index from, Index to) const {
    if (reach_.real_times) return reach_.real_times[to] - reach_.real_times[from];
    if (!reach_.whole_times) return static_cast<double>(to - from);
    return static_cast<double>(static_cast<std::uint64_t>(reach_.whole_times[to]) -
                               static_cast<std::uint64_t>(reach_.whole_times[from]));
  }

  double halvings_per_time() const {
    return halvings_ < 1e308 ? static_cast<double>(halvings_) : 1e308;
  }

  long double between(Index from, Index to) {
    const double time = elapsed(from, to);
    if (time != last_time_)
      last_time_ = time, last_ = time > 0 ? __builtin_exp2l(-time * halvings_) : 1;
    return last_;
  }

 private:
  static constexpr long double kLogOfTwo = 0.693147180559945309417232121458176568L;
  const Reach reach_;
  const long double halvings_;
  double last_time_ = 0;
  long double last_ = 1;
};

}  // namespace
}  // namespace pkafast
