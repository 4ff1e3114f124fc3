// Block -> Moments, in one pass: sum the powers of x - pivot for a pivot near the mean.
#pragma once

#include "pkafast/moments.hpp"
#include "reducers/scans.hpp"

namespace pkafast {
namespace {

template <int Order, Mode M>
struct PowerSums {
  // After the powers come the fields that this mode needs. The last is negative if any weight was.
  enum { kCount = Order, kWeight, kWeightSquares, kLeastWeight };
  Vec sums[M == Mode::plain ? Order : M == Mode::omit_nan ? Order + 1 : Order + 4] = {};

  template <bool Masked>
  PKAFAST_INLINE void add(const Sample<Masked>& sample, Vec pivot) {
    const Vec deviation = sample.only(sample.value - pivot);
    Vec term = deviation;
    if constexpr (M != Mode::plain) sums[kCount] = sample.counted(sums[kCount]);
    if constexpr (M == Mode::weighted) {
      const Vec weight = sample.weight;
      sums[kWeight] += weight;
      sums[kWeightSquares] = multiply_add(weight, weight, sums[kWeightSquares]);
      sums[kLeastWeight] = sample.weight < sums[kLeastWeight] ? sample.weight : sums[kLeastWeight];
      term *= weight;
    }
    if constexpr (Order <= 2) {
      sums[0] = M == Mode::weighted ? sums[0] + term : add_by_multiplier(term, sums[0]);
      if constexpr (Order == 2) sums[1] = multiply_add(term, deviation, sums[1]);
    } else {
      // Each even power yields the next two with a multiply-add apiece.
      const Vec square = deviation * deviation;
      Vec even = term * deviation;
      sums[0] += term;
      sums[1] += even;
#pragma GCC unroll 4
      for (int k = 2; k < Order; k += 2) {
        sums[k] = multiply_add(even, deviation, sums[k]);
        sums[k + 1] = multiply_add(even, square, sums[k + 1]);
        even *= square;
      }
    }
  }

  PKAFAST_INLINE void absorb(const PowerSums& other) {
#pragma GCC unroll 16
    for (int i = 0; i < kFields<PowerSums>; ++i) sums[i] += other.sums[i];
  }

  // `length` is how many values were offered, which plain sums do not count.
  PKAFAST_INLINE Vec count(Index length) const {
    if constexpr (M == Mode::plain)
      return splat(static_cast<double>(length));
    else
      return sums[kCount];
  }
  PKAFAST_INLINE Vec weight(Index length) const {
    if constexpr (M == Mode::weighted)
      return sums[kWeight];
    else
      return count(length);
  }
  PKAFAST_INLINE Vec weight_squares(Index length) const {
    if constexpr (M == Mode::weighted)
      return sums[kWeightSquares];
    else
      return count(length);
  }
  PKAFAST_INLINE bool has_bad_weight() const {
    if constexpr (M == Mode::weighted)
      return any((sums[kLeastWeight] < 0) | ~is_finite(sums[kWeight]));
    else
      return false;
  }
};

// The sum of w_i w_j over i != j, for the blocks whose sum of squares cannot tell it.
struct WeightPairs {
  Vec weight{}, pairs{};

  template <bool Masked>
  PKAFAST_INLINE void add(const Sample<Masked>& sample, Vec) {
    absorb({sample.only(sample.weight), Vec{}});
  }
  PKAFAST_INLINE void absorb(const WeightPairs& other) {
    pairs = merge<Vec>({Vec{}, pairs}, weight, {Vec{}, other.pairs}, other.weight).pairs;
    weight += other.weight;
  }
};

// Any value that counts, or -inf.
struct AnyValue {
  Vec value = splat(-kInfinity);

  template <bool Masked>
  PKAFAST_INLINE void add(const Sample<Masked>& sample, Vec) {
    absorb({sample.only(sample.value, value)});
  }
  PKAFAST_INLINE void absorb(const AnyValue& other) {
    value = other.value > value ? other.value : value;
  }
};

// Merges value by value: slow, but it needs no pivot and overflows only if the answer does.
template <int Order>
struct OneByOne {
  Moments<Order, Vec> state{};

  template <bool Masked>
  PKAFAST_OUTLINE void add(const Sample<Masked>& sample, Vec) {
    absorb({select_fields(sample.kept, observation<Order>(sample.value, sample.weight),
                          Moments<Order, Vec>{})});
  }
  PKAFAST_OUTLINE void absorb(const OneByOne& other) { state = merge(state, other.state); }
};

template <int Order>
struct MomentsReducer {
  using State = Moments<Order, Vec>;
  template <Mode M>
  using Sums = PowerSums<Order, M>;
  static constexpr bool kCentres = true, kReadsSpaced = false;

  // Below this sum of squares the highest power may have underflowed. Distinct values that are
  // both above kTinyValue differ by too much for that.
  static constexpr double kTinySquares = Order == 2 ? 1e-280 : 1e-135;
  static constexpr double kTinyValue = Order == 2 ? 1e-120 : 1e-50;

  static State empty() { return State{}; }

  // A value of the data plus a short step towards the mean. Constant data thus gets its own value,
  // and small whole numbers get deviations, and so sums, that are exact.
  template <class Strip>
  static PKAFAST_INLINE Vec pivot(const Strip& strip) {
    Vec anchor = strip.first();
    if (Strip::kMode != Mode::plain && any(anchor != anchor)) {
      const Vec other = strip.template probe<AnyValue>(Vec{}).value;
      const Vec fallback = is_finite(other) ? other : Vec{};
      anchor = anchor == anchor ? anchor : fallback;
    }
    const auto probe = strip.template probe<PowerSums<1, Strip::kMode>>(anchor);
    const Vec weight = probe.weight(strip.probed());
    const Vec reciprocal = Strip::kMode == Mode::plain ? splat(1.0 / larger(strip.probed(), 1))
                                                       : 1 / (weight > 1e-300 ? weight : splat(1));
    return anchor + truncated<10>(probe.sums[0] * reciprocal);
  }

  // Whether a state that came straight from the sums has lost digits, or is not finite.
  template <class T>
  static PKAFAST_INLINE bool needs_repair(const Moments<Order, T>& direct, T pivot, T squares) {
    // The comparison fails for NaN too, which is what infinite squares leave of the difference.
    const auto unsound = !(direct.central_sums[0].high - squares * (2. / 3) >= 0);
    const bool is_doubtful = any(unsound || squares < kTinySquares);
    return __builtin_expect(
        is_doubtful && any(unsound | is_tiny(pivot, squares, direct.weight.high)), 0);
  }

  // The state of the first lane. One division of doubles is done sooner than a vector of them.
  template <Mode M>
  static PKAFAST_INLINE Moments<Order> in_doubles(Index length, Vec pivot, const Sums<M>& sums) {
    static_assert(M != Mode::weighted);
    const double count = M == Mode::plain ? length : sums.count(length)[0];
    double power_sums[Order + 1] = {count};
    for (int k = 1; k <= Order; ++k) power_sums[k] = sums.sums[k - 1][0];
    return from_power_sums<Order>(M == Mode::plain ? length : Index(count), count, pivot[0],
                                  power_sums);
  }

  template <class Strip>
  static PKAFAST_INLINE void settle(const Strip& strip, Vec pivot, const Sums<Strip::kMode>& sums,
                                    State& state, Findings& findings) {
    const State direct = convert(strip, pivot, sums);
    if (needs_repair(direct, pivot, sums.sums[1]) || sums.has_bad_weight()) {
      state = repair(strip, pivot, sums, findings);
    } else {
      assign_fields(state, direct);
    }
    if constexpr (Strip::kMode == Mode::weighted) {
      WeightProducts<Vec> products = unpacked(sums.weight_squares(0), sums.weight(0));
      const Mask lopsided = is_lopsided(products) & (sums.count(0) > 1);
      if (__builtin_expect(any(lopsided), 0)) {
        products.pairs = select(lopsided, sum_again<WeightPairs>(strip).pairs, products.pairs);
        state.sum_of_weights_squared = packed(products, state.weight.high);
      }
    }
  }

  static PKAFAST_INLINE void shift(State& state, Vec origin) {
    const Vec held = state.weight.high > 0 ? origin : Vec{};
    state.mean = finite_or(plus(state.mean, held), state.mean.high);
  }

 private:
  template <class T>
  static PKAFAST_INLINE auto is_tiny(T pivot, T squares, T weight) {
    return (squares < kTinySquares) &
           ((squares > 0) | (magnitude(pivot) * (weight < 1 ? weight : filled<T>(1)) < kTinyValue));
  }

  template <class Strip>
  static PKAFAST_INLINE State convert(const Strip& strip, Vec pivot,
                                      const Sums<Strip::kMode>& sums) {
    Vec power_sums[Order + 1] = {sums.weight(strip.length)};
    for (int k = 1; k <= Order; ++k) power_sums[k] = sums.sums[k - 1];
    return from_power_sums<Order>(to_integers(sums.count(strip.length)),
                                  sums.weight_squares(strip.length), pivot, power_sums);
  }

  // Lanes that were sound come out with the bits they had.
  template <class Strip>
  PKAFAST_OUTLINE static State repair(const Strip strip, Vec pivot, Sums<Strip::kMode> sums,
                                      Findings& findings) {
    if (sums.has_bad_weight()) {
      findings |= kBadWeight;
      return State{};
    }
    State state = convert(strip, pivot, sums);
    // A poor pivot lets the subtraction cancel. Even the double nearest the mean may leave only
    // half of the squares, when the data varies in its last bit.
    Mask poor = state.central_sums[0].high < sums.sums[1] * (2. / 3);
    for (int attempt = 0; attempt < 2 && any(poor); ++attempt) {
      pivot = select(poor, state.mean.high, pivot);
      sums = sum_again<Sums<Strip::kMode>>(strip, pivot);
      state = convert(strip, pivot, sums);
      poor = state.central_sums[0].high < sums.sums[1] * 0.49;
    }

    const Mask non_finite = ~is_finite(state.central_sums[0].high);
    const Vec odd_mean = any(non_finite) ? non_finite_mean(strip, non_finite, findings) : Vec{};
    const Mask odd = odd_mean != 0;
    const Mask unsettled = (poor | non_finite) & ~odd;
    if (any(unsettled)) {
      state = select_fields(unsettled, sum_again<OneByOne<Order>>(strip).state, state);
    }
    state.mean = select_fields(odd, Twofold<Vec>{odd_mean, Vec{}}, state.mean);
    for (Twofold<Vec>& sum : state.central_sums) {
      sum = select_fields(odd, Twofold<Vec>{splat(kNan), Vec{}}, sum);
    }

    const Mask tiny = is_tiny(pivot, sums.sums[1], state.weight.high) & (state.weight.high > 0);
    if (any(tiny) && any(tiny & (sum_again<Magnitudes>(strip).sum > 0))) {
      findings |= kOutOfRange;
    }
    return state;
  }
};

}  // namespace
}  // namespace pkafast
