// Second looks at a block whose sums came out strange.
#pragma once

#include "simd/strips.hpp"

namespace pkafast {
namespace {

// Out of line, so that the rare paths share one copy. A strip passed by reference would have to be
// stored on the common path too.
template <class Sums, class Strip>
PKAFAST_OUTLINE Sums sum_again(const Strip strip, Vec pivot = Vec{}) {
  return strip.template sum<Sums>(pivot);
}

struct NonFiniteSums {
  Vec nans{}, infinities{};

  template <bool Masked>
  PKAFAST_INLINE void add(const Sample<Masked>& sample, Vec) {
    const Vec x = sample.only(sample.value);
    nans += select(x != x, x, Vec{});
    infinities += select(magnitude(x) == kInfinity, x, Vec{});
  }
  PKAFAST_INLINE void absorb(const NonFiniteSums& other) {
    nans += other.nans;
    infinities += other.infinities;
  }
};

// Zero in lanes whose values are all finite, else the infinity or NaN that is their mean.
template <class Strip>
PKAFAST_OUTLINE Vec non_finite_mean(const Strip strip, Mask suspects, Findings& findings) {
  // One NaN settles a lane, and where there are many the probe finds one.
  NonFiniteSums sums = strip.template probe<NonFiniteSums>(Vec{});
  if (any(suspects & (sums.nans == 0))) sums = sum_again<NonFiniteSums>(strip);
  if (any(sums.nans != 0)) findings |= kSawNan;
  if (any(sums.infinities != 0)) findings |= kSawInfinity;
  return sums.nans + sums.infinities;
}

struct Magnitudes {
  Vec sum{};

  template <bool Masked>
  PKAFAST_INLINE void add(const Sample<Masked>& sample, Vec) {
    sum += magnitude(sample.only(sample.value));
  }
  PKAFAST_INLINE void absorb(const Magnitudes& other) { sum += other.sum; }
};

}  // namespace
}  // namespace pkafast
