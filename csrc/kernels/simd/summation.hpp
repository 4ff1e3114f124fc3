// Plain pairwise SIMD summation.
#pragma once

#include "plan/plan.hpp"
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

// Two lines of doubles. A sample's `weight` is the second line's deviation from its mean.
struct TwoLines {
  const double *x, *y;
  double mean_y;

  TwoLines from(Index, Index position) const { return {x + position, y + position, mean_y}; }
  PKAFAST_INLINE Sample<false> at(Index, Index i) const {
    return {load(x + i), load(y + i) - mean_y, ~Mask{}};
  }
  PKAFAST_INLINE Sample<true> tail(Index i, Index count) const {
    return {load_first(x + i, count), load_first(y + i, count) - mean_y,
            lane_numbers() < static_cast<double>(count)};
  }
};

struct ProductsAbout {
  Vec sum{};

  template <bool Masked>
  PKAFAST_INLINE void add(const Sample<Masked>& sample, Vec mean_x) {
    sum = multiply_add(sample.only(sample.value - mean_x), sample.only(sample.weight), sum);
  }
  PKAFAST_INLINE void absorb(const ProductsAbout& other) { sum += other.sum; }
};

template <class Sums, class Source>
double pairwise_sum(const Source& source, Index count, double pivot) {
  if (count <= kRunBlockInPlace) return pooled(sum_run<Sums>(source, count, splat(pivot))).sum[0];
  const Index half = (count / kRunBlockInPlace + 1) / 2 * kRunBlockInPlace;
  const double first = pairwise_sum<Sums>(source, half, pivot);
  return first + pairwise_sum<Sums>(source.from(0, half), count - half, pivot);
}

PKAFAST_INLINE Source<double, Mode::plain> line_of(const double* values) {
  return {reinterpret_cast<const char*>(values), 0};
}

double sum_values(const double* values, Index count) {
  return pairwise_sum<PlainSum>(line_of(values), count, 0);
}

double squares_about(const double* values, Index count, double mean) {
  return pairwise_sum<SquaresAbout>(line_of(values), count, mean);
}

double products_about(const double* x, const double* y, Index count, double mean_x, double mean_y) {
  return pairwise_sum<ProductsAbout>(TwoLines{x, y, mean_y}, count, mean_x);
}

}  // namespace
}  // namespace pkafast
