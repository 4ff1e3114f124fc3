// What is left of a weight from one row to a later one.
#pragma once

#include "walk/convert.hpp"
#include "windows/wide.hpp"
#include "windows/windows.hpp"

namespace pkafast {
namespace {

constexpr Twofold<> kLogOfTwo{0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56};

// The series of e^y from its term of degree `From`, over that term, for |y| <= log(2) / 2.
template <int From, class T>
PKAFAST_INLINE T exponential_tail(T y) {
  T series = filled<T>(1);
#pragma GCC unroll 16
  for (int k = 14; k > From; --k) series = multiply_add(series, y * (1.0 / k), filled<T>(1));
  return series;
}

// 2^(-time / halflife), within about a unit in the last place. It is 0 from 1000 half-lives.
PKAFAST_INLINE Vec halved(Vec time, double halflife) {
  const Vec x = time / halflife, bounded = select(x < 1000, x, Vec{}), shifted = bounded + kRounder;
  // Each half-life would multiply the rounding error of x.
  const Vec lost = difference({time, Vec{}}, exact_product(bounded, splat(halflife))) / halflife;
  const Vec series =
      exponential_tail<0>((((shifted - kRounder) - bounded) - lost) * kLogOfTwo.high);
  const Mask whole = bits_of(shifted) - bits_of(splat(kRounder));
  return select(x < 1000, from_bits(bits_of(series) - (whole << 52)), Vec{});
}

// 2^x - 1 for |x| <= 1 / 2, with an error so small a part of it that no number of factors adds up
// to a visible one.
Wide gained_by(const Wide& x) {
  const Wide y = x * Wide(kLogOfTwo);
  const double rough = y.rounded().high;
  return y * (1 + y * Wide(exact_sum(0.5, rough / 6 * exponential_tail<3>(rough))));
}

// 2^-x.
Wide halved(const Wide& x) {
  // Beyond this, no value of any dtype could make the weight show.
  constexpr double kMostHalvings = 1 << 20;
  if (x > kMostHalvings) return Wide::power_of_two(-static_cast<Index>(kMostHalvings));
  const double whole = (x.rounded().high + kRounder) - kRounder;
  return (1 + gained_by(whole - x)) * Wide::power_of_two(-static_cast<Index>(whole));
}

// The time from each of `count` places to the next, rounded.
inline void write_steps(const Ticks& times, Index first, Index count, double* steps) {
  if (are_real(times)) {
    return with_ticks<double>(times, [&](auto at) {
      for (Index k = 0; k < count; ++k) steps[k] = at(first + k + 1) - at(first + k);
    });
  }
  with_ticks<Index>(times, [&](auto at) {
    for (Index k = 0; k < count; ++k)
      steps[k] = rounded(static_cast<std::uint64_t>(at(first + k + 1)) - at(first + k));
  });
}

// Without times, a row's moment is its number.
inline Moment moment_at(const Reach& reach, const WindowLine& line, Index row) {
  return has_times(reach) ? moment_at(reach.times, line.first + row) : row;
}

// It remembers its last answer, which with regular times is also the next.
class Fader {
 public:
  Fader(const Decay& decay, Measure measure) : decay(decay), measure_(measure) {}
  explicit Fader(const WindowRequest& request) : Fader(request.decay, measure_of(request.reach)) {}

  Wide between(Moment from, Moment to) {
    const Wide time = exact_time(from, to);
    if (time == last_time_) return last_;
    last_time_ = time;
    last_ = decay.alpha == 0 ? halved(time / decay.halflife) : kept_for(to - from);
    return last_;
  }

  // 1 - between(from, to), for a half-life.
  Wide lost_between(Moment from, Moment to) {
    const Wide halvings = exact_time(from, to) / decay.halflife;
    return halvings < 0.5 ? -gained_by(-halvings) : 1 - between(from, to);
  }

  const Decay decay;

 private:
  Wide exact_time(Moment from, Moment to) const {
    if (measure_ == Measure::rows) return static_cast<double>(to - from);
    if (measure_ == Measure::real_times) return Wide(real_time(to)) - real_time(from);
    const auto whole = static_cast<std::uint64_t>(to) - from;
    const std::uint64_t low_bits = whole % 2048;
    return Wide(exact_sum(static_cast<double>(whole - low_bits), static_cast<double>(low_bits)));
  }

  Wide kept_for(Index rows) const {
    Wide kept = 1;
    for (Wide power(decay.kept); rows > 0; rows /= 2) {
      if (rows % 2) kept = kept * power;
      power = power * power;
    }
    return kept;
  }

  const Measure measure_;
  Wide last_time_ = 0, last_ = 1;
};

// What scales the weights so far, which sum to `weight`, when a value of weight 1 joins them and
// they have faded to `left` of themselves. The value gets a `share`, unless that is 0.
inline Wide factor_for(const Wide& share, const Wide& left, const Wide& weight) {
  return share > 0 && weight > 0 ? left / (weight * share) : left;
}

}  // namespace
}  // namespace pkafast
