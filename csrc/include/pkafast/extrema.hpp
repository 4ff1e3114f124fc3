// The smallest and largest value. NaN, once seen, stays.
#pragma once

#include "pkafast/twofold.hpp"

namespace pkafast {

// The empty state is {+inf, -inf}.
template <class T = double>
struct Extrema {
  T minimum;
  T maximum;
};

template <class T>
static PKAFAST_INLINE Extrema<T> merge(const Extrema<T>& a, const Extrema<T>& b) {
  // A comparison with NaN is false, which keeps a's NaN; b's needs the second test.
  const T minimum = b.minimum < a.minimum ? b.minimum : a.minimum;
  const T maximum = b.maximum > a.maximum ? b.maximum : a.maximum;
  return {b.minimum == b.minimum ? minimum : b.minimum,
          b.maximum == b.maximum ? maximum : b.maximum};
}

}  // namespace pkafast
