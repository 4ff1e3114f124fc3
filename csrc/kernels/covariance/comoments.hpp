// The packed comoments of a Covariance: merging them, and spreading them into a matrix.
#pragma once

#include "covariance/covariance.hpp"
#include "pkafast/comoments.hpp"
#include "simd/fields.hpp"
#include "walk/scratch.hpp"
#include "walk/transpose.hpp"

namespace pkafast {
namespace {

// Merges another part's comoments into `target`, whose moments must not have been merged yet. They
// come from `part.cross`, or if that is null, from `gram`.
void merge_cross(const Covariance& target, const Covariance& part, const Gram& gram) {
  const Index p = target.columns, pairs = pair_count(p);
  if (pairs == 0) return;
  const Moments<> ours = moments_of(target, 0), theirs = moments_of(part, 0);
  // The first block is copied, which leaves the pages of the low halves untouched.
  const bool first = ours.count == 0 && !part.cross;
  const Vec pair_weight =
      first ? Vec{} : splat(pool_weights(ours.weight, theirs.weight).pair_weight);
  Scratch<double, kWidestTable> room;
  double* deltas = room.room_for(p);
  if (!first) {
    for (Index i = gram.first; i < p; ++i) {
      deltas[i] = difference(moments_of(part, i).mean, moments_of(target, i).mean);
    }
  }
  for (Index row = gram.first; row < gram.last; ++row) {
    const Index start = first_pair(row, p), count = p - row - 1;
    double* to = target.cross + start;
    const double* from =
        part.cross ? part.cross + start : gram.data + (row - gram.first) * (p - gram.first + 1) + 1;
    if (first) {
      __builtin_memcpy(to, from, count * sizeof(double));
      continue;
    }
    in_vectors(count, [&](Index i, Index lanes) __attribute__((always_inline)) {
      const Twofold<Vec> b{load_first(from + i, lanes),
                           part.cross ? load_first(from + pairs + i, lanes) : Vec{}};
      const Twofold<Vec> sum =
          merge_comoment(load_fields<Twofold<Vec>>(to + i, pairs, lanes), b, splat(deltas[row]),
                         load_first(deltas + row + 1 + i, lanes), pair_weight);
      store_fields(sum, to + i, pairs, 1, lanes);
    });
  }
}

// Sets out[i][j] = out[j][i] = comoment / (scales[i] * scales[j] * divisor), within +-limit. The
// diagonal is left alone. If `cross` is null, the comoments are in the upper triangle of `out`.
void unpack_comoments(const double* cross, const double* scales, Index p, double divisor,
                      double limit, double* out) {
  // A band of rows at a time, so that its mirror image fills whole cache lines.
  constexpr Index kBand = 16;
  for (Index top = 0; top < p; top += kBand) {
    const Index bottom = smaller(p, top + kBand);
    for (Index i = top; i < bottom; ++i) {
      const double* sums = cross ? cross + first_pair(i, p) : out + i * p + i + 1;
      in_vectors(p - i - 1, [&](Index k, Index lanes) __attribute__((always_inline)) {
        const Index j = i + 1 + k;
        const Vec x =
            load_first(sums + k, lanes) / (scales[i] * divisor * load_first(scales + j, lanes));
        store_first(x > limit    ? splat(limit)
                    : x < -limit ? splat(-limit)
                                 : x,
                    out + i * p + j, 1, lanes);
      });
      for (Index j = i + 1; j < bottom; ++j) out[j * p + i] = out[i * p + j];
    }
    if (bottom == p) break;
    transpose_records<double>(reinterpret_cast<const char*>(out + top * p + bottom),
                              {0, p - bottom, 8, kBand, 8 * p, p}, out + bottom * p + top);
  }
}

}  // namespace
}  // namespace pkafast
