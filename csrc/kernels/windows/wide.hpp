// Two doubles for digits and an exponent for range: the same 100 bits or so on every platform, and
// no overflow or underflow. It is slow, and serves what doubles cannot hold.
#pragma once

#include "simd/vector.hpp"

namespace pkafast {
namespace {

// All zeros is 0. Infinity and NaN behave as in a double.
class Wide {
 public:
  Wide() = default;
  PKAFAST_INLINE Wide(double x) : Wide({x, 0}, 0) {}

  // digits * 2^exponent, where the exponent is a multiple of kStep.
  PKAFAST_INLINE explicit Wide(Twofold<> digits, Index exponent = 0)
      : Wide(is_moderate(digits.high) ? Wide(digits.high, digits.low, exponent)
             : digits.high == 0       ? Wide(digits.high, 0, 0)
                                      : rescaled(digits.high, digits.low, exponent)) {}

  static constexpr Index kStep = 256;

  static Wide power_of_two(Index exponent) {
    const Index rest = exponent & (kStep - 1), bits = (1023 + rest) << 52;
    return Wide({read_as<double>(&bits), 0}, exponent - rest);
  }

  // The nearest double, and what that lacks.
  PKAFAST_INLINE Twofold<> rounded() const {
    if (exponent_ == 0) return digits_;
    const int shift = static_cast<int>(larger(-2000, smaller(2000, exponent_)));
    return {__builtin_ldexp(digits_.high, shift), __builtin_ldexp(digits_.low, shift)};
  }

  // Its two digits and its exponent, as they are saved.
  struct Parts {
    double high, low, exponent;
  };
  Parts parts() const { return {digits_.high, digits_.low, static_cast<double>(exponent_)}; }

  // Whether these, which may come from a damaged file, are a number's.
  static bool are_well_formed(Parts parts) {
    const auto [high, low, exponent] = parts;
    if (high == 0 || !pkafast::is_finite(high)) return low == 0 && exponent == 0;
    if (!(__builtin_fabs(exponent) < 0x1p56)) return false;
    return is_moderate(high) && __builtin_fabs(low) <= __builtin_fabs(high) * 0x1p-50 &&
           static_cast<Index>(exponent) / kStep * kStep == exponent;
  }

  friend bool is_finite(const Wide& x) { return x.digits_.high - x.digits_.high == 0; }
  friend Wide magnitude(const Wide& x) { return x.digits_.high < 0 ? -x : x; }

  friend Wide operator-(Wide x) {
    x.digits_ = {-x.digits_.high, -x.digits_.low};
    return x;
  }

  friend PKAFAST_INLINE Wide operator+(const Wide& a, const Wide& b) {
    return a.exponent_ == b.exponent_ ? sum(a.digits_, b.digits_, a.exponent_) : uneven_sum(a, b);
  }

  friend PKAFAST_INLINE Wide operator*(const Wide& a, const Wide& b) {
    const Twofold<> x = a.digits_, y = b.digits_, product = exact_product(x.high, y.high);
    return refined(product.high, product.low + (x.high * y.low + x.low * y.high),
                   a.exponent_ + b.exponent_);
  }

  friend PKAFAST_INLINE Wide operator/(const Wide& a, const Wide& b) {
    const Twofold<> x = a.digits_, y = b.digits_;
    const double rough = x.high / y.high;
    const double rest = difference(x, exact_product(rough, y.high)) - rough * y.low;
    return refined(rough, rest / y.high, a.exponent_ - b.exponent_);
  }

  friend Wide square_root(const Wide& x) {
    const bool is_odd = x.exponent_ / kStep % 2;
    const Twofold<> digits = scaled(x.digits_, is_odd ? kUp : 1.0);
    const double rough = __builtin_sqrt(digits.high);
    return refined(rough, difference(digits, exact_product(rough, rough)) / (2 * rough),
                   (x.exponent_ - (is_odd ? kStep : 0)) / 2);
  }

  friend PKAFAST_INLINE Wide operator-(const Wide& a, const Wide& b) { return a + -b; }
  friend PKAFAST_INLINE Wide multiply_add(const Wide& a, const Wide& b, const Wide& c) {
    return a * b + c;
  }
  friend Wide subtract_by_multiplier(const Wide& a, const Wide& b) { return a - b; }
  Wide& operator+=(const Wide& other) {
    *this = *this + other;
    return *this;
  }

  friend bool operator<(const Wide& a, const Wide& b) { return excess(a, b) < 0; }
  friend bool operator>(const Wide& a, const Wide& b) { return excess(a, b) > 0; }
  friend bool operator>=(const Wide& a, const Wide& b) { return excess(a, b) >= 0; }
  friend bool operator==(const Wide& a, const Wide& b) { return excess(a, b) == 0; }

 private:
  // The digits stay between these sizes, so that no operation on them leaves the range of doubles.
  static constexpr double kUp = 0x1p256, kDown = 0x1p-256;

  PKAFAST_INLINE Wide(double high, double low, Index exponent)
      : digits_{high, low}, exponent_(exponent) {}

  static PKAFAST_INLINE bool is_moderate(double x) {
    const std::uint64_t biased_exponent = read_as<std::uint64_t>(&x) << 1 >> 53;
    return __builtin_expect(biased_exponent - (1023 - kStep) < 2 * kStep, 1);
  }

  static Twofold<> scaled(Twofold<> x, double power) { return {x.high * power, x.low * power}; }

  // The correction is NaN where an operand is infinite or a divisor is 0.
  static PKAFAST_INLINE Wide refined(double rough, double correction, Index exponent) {
    const Twofold<> digits = normalized(rough, correction);
    if (is_moderate(digits.high)) return Wide(digits.high, digits.low, exponent);
    return Wide(correction == correction ? digits : Twofold<>{rough, 0}, exponent);
  }

  static PKAFAST_INLINE Wide sum(Twofold<> a, Twofold<> b, Index exponent) {
    const Twofold<> highs = exact_sum(a.high, b.high);
    return refined(highs.high, highs.low + (a.low + b.low), exponent);
  }

  __attribute__((noinline, pure)) static Wide uneven_sum(Wide a, Wide b) {
    if (a.is_bare()) return a.digits_.high == 0 ? b : a;
    if (b.is_bare()) return b.digits_.high == 0 ? a : b;
    const Wide &upper = a.exponent_ > b.exponent_ ? a : b, &lower = &upper == &a ? b : a;
    const Index steps = (upper.exponent_ - lower.exponent_) / kStep;
    if (steps > 2) return upper;
    return sum(upper.digits_, scaled(lower.digits_, steps == 1 ? kDown : kDown * kDown),
               upper.exponent_);
  }

  // A double with the sign of a - b.
  static double excess(const Wide& a, const Wide& b) {
    const Twofold<> x = a.digits_, y = b.digits_;
    if (a.exponent_ != b.exponent_) return (a - b).digits_.high;
    return x.high == y.high ? x.low - y.low : x.high - y.high;
  }

  // Whether it is 0, infinite or NaN, which have no exponent.
  bool is_bare() const { return digits_.high == 0 || !is_finite(*this); }

  __attribute__((noinline, const)) static Wide rescaled(double high, double low, Index exponent) {
    if (!pkafast::is_finite(high)) return Wide(high, 0, 0);
    Twofold<> digits{high, low};
    while (__builtin_fabs(digits.high) >= kUp) {
      digits = scaled(digits, kDown);
      exponent += kStep;
    }
    while (__builtin_fabs(digits.high) < kDown) {
      digits = scaled(digits, kUp);
      exponent -= kStep;
    }
    return Wide(digits.high, digits.low, exponent);
  }

  Twofold<> digits_;
  Index exponent_;
};

// Whether it is 0, or has a size that `Sums` can take in doubles.
template <class Sums>
bool is_tame(const Wide& x) {
  const double size = __builtin_fabs(x.rounded().high);
  return (size >= Sums::kLeast && size <= Sums::kMost) || x == 0;
}

// Doubles serve for infinities too.
template <class Sums>
bool is_wild_for(const Wide& x) {
  return is_finite(x) && !is_tame<Sums>(x);
}

}  // namespace
}  // namespace pkafast
