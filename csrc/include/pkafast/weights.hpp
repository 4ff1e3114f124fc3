// What reliability weights need to know besides their sum, W.
#pragma once

#include "pkafast/twofold.hpp"

namespace pkafast {

// The two parts of W^2: the sum of w_i^2, and the sum of w_i w_j over i != j. The divisor of an
// unbiased variance is pairs / W.
template <class T = double>
struct WeightProducts {
  T squares;
  T pairs;
};

// Whether one weight so outweighs the rest that W^2 - squares would cancel.
template <class T>
static PKAFAST_INLINE auto is_lopsided(WeightProducts<T> products) {
  return products.pairs * 8 < products.squares;
}

// One number keeps both parts: `squares`, or where they are lopsided, `-pairs`. A lone weight gives
// exactly W * W, and so no pairs.
template <class T>
static PKAFAST_INLINE T packed(WeightProducts<T> products, T weight) {
  return is_lopsided(products) ? (products.pairs > 0 ? -products.pairs : weight * weight)
                               : products.squares;
}

template <class T>
static PKAFAST_INLINE WeightProducts<T> unpacked(T kept, T weight) {
  const T whole = weight * weight;
  return {kept < 0 ? whole + kept : kept, kept < 0 ? -kept : whole - kept};
}

template <class T>
static PKAFAST_INLINE WeightProducts<T> merge(WeightProducts<T> a, T weight_a, WeightProducts<T> b,
                                              T weight_b) {
  return {a.squares + b.squares, (a.pairs + b.pairs) + 2 * weight_a * weight_b};
}

}  // namespace pkafast
