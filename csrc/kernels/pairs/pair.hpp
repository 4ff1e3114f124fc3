// The moments of two columns over the rows that have both, and how two of them merge.
#pragma once

#include "pkafast/comoments.hpp"

namespace pkafast {

// All zeros is the empty state. The field order is that of saved state.
template <class T = double>
struct Pair {
  Moments<2, T> x;
  Twofold<T> mean_of_y, squares_of_y, products;
};

template <class T>
static PKAFAST_INLINE Moments<2, T> moments_of_y(const Pair<T>& pair) {
  const Moments<2, T>& x = pair.x;
  return {x.count, x.weight, x.sum_of_weights_squared, pair.mean_of_y, {pair.squares_of_y}};
}

template <class T>
static PKAFAST_INLINE Pair<T> pair_of(const Moments<2, T>& x, const Moments<2, T>& y,
                                      Twofold<T> products) {
  return {x, y.mean, y.central_sums[0], products};
}

template <class T>
static PKAFAST_INLINE Pair<T> merge(const Pair<T>& a, const Pair<T>& b) {
  return pair_of(merge(a.x, b.x), merge(moments_of_y(a), moments_of_y(b)),
                 merge_comoment(a.products, b.products, difference(b.x.mean, a.x.mean),
                                difference(b.mean_of_y, a.mean_of_y),
                                pool_weights(a.x.weight, b.x.weight).pair_weight));
}

static inline Pair<> decayed(const Pair<>& pair, double factor) {
  const Moments<> x = decayed(pair.x, factor);
  return pair_of(x, decayed(moments_of_y(pair), factor),
                 decayed_comoment(pair.products, factor, x));
}

}  // namespace pkafast
