// Plain pairwise SIMD summation.
#pragma once

#include "plan.hpp"
#include "simd/strips.hpp"

namespace pkafast {
namespace {

struct PlainSum {
  Vec sum{};

  template <bool Masked>
  PKAFAST_INLINE void add(const Sample<Masked>& sample, Vec) {
    sum += sample.only(sample.value);
  }
  PKAFAST_INLINE void absorb(const PlainSum& other) { sum += other.sum; }
};

struct SquaresAbout {
  Vec sum{};

  template <bool Masked>
  PKAFAST_INLINE void add(const Sample<Masked>& sample, Vec mean) {
    const Vec deviation = sample.only(sample.value - mean);
    sum = multiply_add(deviation, deviation, sum);
  }
  PKAFAST_INLINE void absorb(const SquaresAbout& other) { sum += other.sum; }
};

template <class Sums>
double pairwise_sum(const double* values, Index count, double pivot) {
  if (count <= kRunBlockInPlace) {
    const Source<double, Mode::plain> source{reinterpret_cast<const char*>(values), 0};
    return sum_run<Sums>(source, count, splat(pivot)).sum[0];
  }
  const Index half = (count / kRunBlockInPlace + 1) / 2 * kRunBlockInPlace;
  const double first = pairwise_sum<Sums>(values, half, pivot);
  return first + pairwise_sum<Sums>(values + half, count - half, pivot);
}

double sum_values(const double* values, Index count) {
  return pairwise_sum<PlainSum>(values, count, 0);
}

}  // namespace
}  // namespace pkafast
