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

// Two halves of 26 bits, whose products are exact (Veltkamp). The baseline has no FMA to do this.
template <class T>
static PKAFAST_INLINE Twofold<T> halves(T x) {
  const T stretched = x * 134217729.0;
  const T high = stretched - (stretched - x);
  return {high, x - high};
}

// Divides, then divides the remainder too, so that constant data gives back its value.
template <class T>
static PKAFAST_INLINE T mean(const Total<T>& total) {
  const T reciprocal = 1 / total.count;
  const T quotient = total.sum * reciprocal;
  const Twofold<T> q = halves(quotient), n = halves(total.count);
  const T remainder =
      (((total.sum - q.high * n.high) - q.high * n.low) - q.low * n.high) - q.low * n.low;
  return is_finite(quotient) ? quotient + (remainder + total.error) * reciprocal : quotient;
}

}  // namespace pkafast
