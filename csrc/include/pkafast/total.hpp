// A compensated sum, for a mean that stays accurate when the values cancel.
#pragma once

#include "pkafast/twofold.hpp"

namespace pkafast {

// `sum` is the ordinary rounded sum, so infinities behave as usual; `error` is what it dropped.
template <class T = double>
struct Total {
  T count;
  T sum;
  T error;
};

template <class T>
static PKAFAST_INLINE Total<T> merge(const Total<T>& a, const Total<T>& b) {
  const Twofold<T> sum = exact_sum(a.sum, b.sum);
  return {a.count + b.count, sum.high, (a.error + b.error) + sum.low};
}

// Two halves of 26 bits, whose products are exact (Veltkamp).
template <class T>
static PKAFAST_INLINE Twofold<T> halves(T x) {
  const T stretched = x * 134217729.0;
  const T high = stretched - (stretched - x);
  return {high, x - high};
}

// c - a * b with no rounding of the product, which must be close to c.
template <class T>
static PKAFAST_INLINE T less_product(T c, T a, T b) {
#if defined(__FMA__) || defined(__ARM_FEATURE_FMA)
  if constexpr (sizeof(T) > sizeof(double)) {
    T rest;
    for (unsigned i = 0; i < sizeof(T) / 8; ++i) rest[i] = __builtin_fma(-a[i], b[i], c[i]);
    return rest;
  }
#endif
  const Twofold<T> x = halves(a), y = halves(b);
  return (((c - x.high * y.high) - x.high * y.low) - x.low * y.high) - x.low * y.low;
}

// Divides, then divides the remainder too, so that constant data gives back its value. `reciprocal`
// is 1 / count, which many totals share.
template <class T>
static PKAFAST_INLINE T mean(const Total<T>& total, T reciprocal) {
  const Twofold<T> sum = normalized(total.sum, total.error);
  const T quotient = sum.high * reciprocal;
  const T remainder = less_product(sum.high, quotient, total.count) + sum.low;
  return is_finite(quotient) ? quotient + remainder * reciprocal : total.sum * reciprocal;
}

}  // namespace pkafast
