// The mean and central moments of weighted data, and how two of them merge.
#pragma once

#include <type_traits>

#include "pkafast/twofold.hpp"
#include "pkafast/weights.hpp"

namespace pkafast {

// A 64-bit integer for each lane of T.
template <class T>
using CountOf = std::conditional_t<std::is_same_v<T, double>, std::int64_t, decltype(T{} < T{})>;

// All zeros is the empty state. The field order is that of saved state and of the Cython API.
template <int Order = 2, class T = double>
struct Moments {
  CountOf<T> count;
  Twofold<T> weight;
  // Negative where one weight outweighs the rest: see weights.hpp.
  T sum_of_weights_squared;
  // One rounded mean would cost every merge a digit for each digit of offset.
  Twofold<T> mean;
  // Entry k - 2 is the sum of weight * (x - mean)^k.
  Twofold<T> central_sums[Order - 1];
};

template <int Order, class T>
static PKAFAST_INLINE WeightProducts<T> weight_products(const Moments<Order, T>& state) {
  return unpacked(state.sum_of_weights_squared, state.weight.high);
}

// What a sum of k-th powers gains when every deviation grows by `shift`. By the binomial theorem,
//   sum w (d + shift)^k - sum w d^k = sum over j < k of C(k, j) shift^(k - j) sum w d^j,
// where power_sums[j] is sum w d^j.
template <class T>
static PKAFAST_INLINE T gain_from_shift(const T* power_sums, int k, T shift) {
  T gain{};
  int binomial = 1;
  for (int j = 0; j < k; ++j) {
    gain = (gain + static_cast<double>(binomial) * power_sums[j]) * shift;
    binomial = binomial * (k - j) / (j + 1);
  }
  return gain;
}

// The state of data whose power_sums[k] is sum w (x - pivot)^k, for k from 0 to Order.
// It is accurate when the pivot lies within about a standard deviation of the mean.
template <int Order, class T>
static PKAFAST_INLINE Moments<Order, T> from_power_sums(CountOf<T> count, T sum_of_weights_squared,
                                                        T pivot, const T* power_sums) {
  const T weight = power_sums[0];
  const T shift = power_sums[1] / (weight > 0 ? weight : filled<T>(1));
  Moments<Order, T> state;
  state.count = count;
  state.weight = {weight, T{}};
  state.sum_of_weights_squared = sum_of_weights_squared;
  state.mean = exact_sum(weight > 0 ? pivot : T{}, shift);
  state.central_sums[0] = exact_sum(power_sums[2], -(power_sums[1] * shift));
  for (int k = 3; k <= Order; ++k) {
    state.central_sums[k - 2] = {power_sums[k] + gain_from_shift(power_sums, k, -shift), T{}};
  }
  return state;
}

// The state of one observation, whose weight must be positive.
template <int Order = 2, class T>
static PKAFAST_INLINE Moments<Order, T> observation(T value, T weight) {
  Moments<Order, T> state{};
  state.count += 1;
  state.weight.high = weight;
  state.sum_of_weights_squared = weight * weight;
  state.mean.high = value;
  for (Twofold<T>& sum : state.central_sums) sum.high = value - value;  // NaN unless finite
  return state;
}

// How the means of two parts, a and b, relate to the mean of the whole.
template <class T>
struct Pooling {
  Twofold<T> weight;
  T share_of_a;
  T share_of_b;
  T pair_weight;  // Wa Wb / W
};

template <class T>
static PKAFAST_INLINE Pooling<T> pool_weights(Twofold<T> a, Twofold<T> b) {
  const Twofold<T> weight = plus(a, b);
  const T lighter = a.high < b.high ? a.high : b.high;
  const T heavier = a.high < b.high ? b.high : a.high;
  // The rounded sum is close enough to divide by, and is ready much sooner.
  const T share = lighter / (heavier > 0 ? a.high + b.high : filled<T>(1));
  return {weight, a.high < b.high ? share : 1 - share, a.high < b.high ? 1 - share : share,
          heavier * share};
}

// Steps from the heavier part's mean, so that the rounded step is the short one.
template <class T>
static PKAFAST_INLINE Twofold<T> pool_means(const Pooling<T>& parts, Twofold<T> a, Twofold<T> b) {
  const T sa = parts.share_of_a, sb = parts.share_of_b;
  const Twofold<T> start{sa < sb ? b.high : a.high, sa < sb ? b.low : a.low};
  const T step = difference(b, a) * (sa < sb ? -sa : sb);
  return finite_or(plus(start, step), a.high * sa + b.high * sb);
}

// With delta = mean_b - mean_a, the pooled mean lies delta Wb / W above mean_a and delta Wa / W
// below mean_b. Each part's central sums are shifted to it and then added (Pebay). At order 2 the
// two gains, Wa (delta Wb / W)^2 + Wb (delta Wa / W)^2, collapse to delta^2 Wa Wb / W, which is the
// identity of Chan, Golub and LeVeque and Eq. 8 of the PKA paper.
// `Single` says that b is one observation, whose zeros need not be added.
template <bool Single, int Order, class T>
static PKAFAST_INLINE Moments<Order, T> merge_parts(const Moments<Order, T>& a,
                                                    const Moments<Order, T>& b) {
  const Pooling<T> parts = pool_weights(a.weight, b.weight);
  const T delta = difference(b.mean, a.mean);
  Moments<Order, T> whole;
  whole.count = a.count + b.count;
  whole.weight = parts.weight;
  const auto products_of_b =
      Single ? WeightProducts<T>{b.sum_of_weights_squared, T{}} : weight_products(b);
  whole.sum_of_weights_squared = packed(
      merge(weight_products(a), a.weight.high, products_of_b, b.weight.high), parts.weight.high);
  whole.mean = pool_means(parts, a.mean, b.mean);

  const T overflowed = is_finite(whole.mean.high) ? filled<T>(kInfinity) : filled<T>(kNan);
  T sums_of_a[Order + 1] = {a.weight.high}, sums_of_b[Order + 1] = {b.weight.high};
  for (int k = 2; k <= Order; ++k) {
    const T gain = k == 2 ? delta * parts.pair_weight * delta
                          : gain_from_shift(sums_of_a, k, -delta * parts.share_of_b) +
                                gain_from_shift(sums_of_b, k, delta * parts.share_of_a);
    const Twofold<T> ours = a.central_sums[k - 2];
    const Twofold<T> sum = plus(Single ? ours : plus(ours, b.central_sums[k - 2]), gain);
    whole.central_sums[k - 2] = finite_or(sum, overflowed);
    sums_of_a[k] = a.central_sums[k - 2].high;
    sums_of_b[k] = b.central_sums[k - 2].high;
  }
  return whole;
}

template <int Order, class T>
static PKAFAST_INLINE Moments<Order, T> merge(const Moments<Order, T>& a,
                                              const Moments<Order, T>& b) {
  return merge_parts<false>(a, b);
}

// The weight must be positive.
template <int Order>
static PKAFAST_INLINE Moments<Order> with_observation(const Moments<Order>& state, Twofold<> value,
                                                      double weight) {
  Moments<Order> one = observation<Order>(value.high, weight);
  one.mean = value;
  return merge_parts<true>(state, one);
}

// What with_observation gives, in half the steps, wherever is_plain_push holds. The count must be
// below its limit.
template <class T>
static PKAFAST_INLINE Moments<2, T> with_plain_value(const Moments<2, T>& state, T value,
                                                     double weight = 1) {
  const T before = state.weight.high, share = weight / (before + weight);
  const T delta = difference({value, T{}}, state.mean);
  // The heavier term comes first, which spares the weight a full two-sum.
  const Twofold<T> more = normalized(before, filled<T>(weight));
  return {state.count + 1,
          normalized(more.high, more.low + state.weight.low),
          state.sum_of_weights_squared + weight * weight,
          plus(state.mean, delta * share),
          {plus(state.central_sums[0], delta * (before * share) * delta)}};
}

// Whether the state outweighed the value, its weights are even, and its squares stayed finite.
template <class T>
static PKAFAST_INLINE auto is_plain_push(const Moments<2, T>& before, const Moments<2, T>& after,
                                         double weight = 1) {
  const T total = before.weight.high, squares = before.sum_of_weights_squared;
  return (squares > 0) & (2 * squares <= total * total) & (total >= weight) &
         is_finite(after.central_sums[0].high);
}

// The state of unweighted data whose variance has the divisor count - ddof.
static inline Moments<> from_stats(std::int64_t count, double mean, double variance, double ddof) {
  const double weight = static_cast<double>(count);
  return {count, {weight, 0}, weight, {mean, 0}, {{variance * (weight - ddof), 0}}};
}

// Weight that decays below this is forgotten, before underflow can distort what it weighs.
constexpr double kFaintestWeight = 1e-150;

// Scales every weight so far by `factor`. The count stays.
template <int Order>
static inline Moments<Order> decayed(Moments<Order> state, double factor) {
  const auto [squares, pairs] = weight_products(state);
  state.weight = times(state.weight, factor);
  if (factor < 1 && state.weight.high < kFaintestWeight) return {state.count, {}, 0, {}, {}};
  state.sum_of_weights_squared =
      packed({squares * factor * factor, pairs * factor * factor}, state.weight.high);
  for (Twofold<>& sum : state.central_sums) sum = times(sum, factor);
  return state;
}

template <int Order, class T>
static PKAFAST_INLINE T mean(const Moments<Order, T>& state) {
  return state.weight.high > 0 ? state.mean.high : filled<T>(kNan);
}

template <int Order, class T>
static PKAFAST_INLINE T degrees_of_freedom(const Moments<Order, T>& state, double ddof) {
  return (state.weight.high - ddof) + state.weight.low;
}

// Bounds the relative error of a sum of weights: their own rounding, and that of adding them up.
constexpr double kWeightRounding = 0x1p-46;

// The largest weight - ddof that may be nothing but rounding, as ten weights of 0.1 less 1 is.
// Counts are exact, so within their range a whole degree of freedom is always real.
static PKAFAST_INLINE double negligible_divisor(double ddof) {
  const double rounding = ddof > 0 ? ddof * kWeightRounding : 0;
  return rounding > 0.5 && ddof <= 0x1p63 ? 0.5 : rounding;
}

// weight - ddof, or NaN if that leaves no freedom.
template <class T>
static PKAFAST_INLINE T checked_divisor(T divisor, double ddof) {
  return divisor > negligible_divisor(ddof) ? divisor : filled<T>(kNan);
}

template <int Order, class T>
static PKAFAST_INLINE T variance(const Moments<Order, T>& state, double ddof = 0) {
  const T sum = state.weight.high > 0 ? state.central_sums[0].high : filled<T>(kNan);
  return sum / checked_divisor(degrees_of_freedom(state, ddof), ddof);
}

}  // namespace pkafast
