// The sum of weight * (x - mean of x) * (y - mean of y), and how two of them merge.
#pragma once

#include "pkafast/moments.hpp"

namespace pkafast {

// Moving a part's deviations to the pooled means adds its weight times the product of the two
// shifts, because the deviations sum to zero (Eqs. 39 and 40 of the PKA paper). The shifts are
// -delta Wb / W for a and delta Wa / W for b, so together the parts gain delta_x delta_y Wa Wb / W.
template <class T>
static PKAFAST_INLINE Twofold<T> merge_comoment(Twofold<T> a, Twofold<T> b, T delta_x, T delta_y,
                                                T pair_weight) {
  const T gain = delta_x * pair_weight * delta_y;
  return finite_or(plus(plus(a, b), gain), a.high + b.high + gain);
}

// Follows decayed(), given the moments that it returned.
static inline Twofold<> decayed_comoment(Twofold<> comoment, double factor,
                                         const Moments<>& after) {
  return after.weight.high == 0 ? Twofold<>{} : times(comoment, factor);
}

}  // namespace pkafast
