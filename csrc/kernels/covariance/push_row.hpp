// One row, merged straight into a covariance. Its own comoments are all zero, so it needs no
// summary.
#pragma once

#include "covariance/comoments.hpp"
#include "pushes/push_rows.hpp"
#include "tables/columns.hpp"

namespace pkafast {
namespace {

// The pairs are taken this many at a time, or else a row of the triangle at a time.
constexpr Index kGainsAtOnce = 512;

// Adds gains[i] to the comoments of `count` pairs from `first` on.
PKAFAST_INLINE void add_gains(const Covariance& state, Index first, Index count,
                              const double* gains) {
  const Index pairs = pair_count(state.columns);
  double* const to = state.cross + first;
  in_vectors(count, [&](Index i, Index lanes) __attribute__((always_inline)) {
    const auto before = load_fields<Twofold<Vec>>(to + i, pairs, lanes);
    store_fields(with_gain(before, load(gains + i)), to + i, pairs, 1, lanes);
  });
}

// `row` is one column of values, with one for each of the state's columns. The weight is positive.
void push_row(const ColumnGroup& row, double weight, const Covariance& state) {
  const Index p = state.columns, padded = p + 2 * kLanes;
  Scratch<double, 4 * (kWidestTable + 2 * kLanes) + kGainsAtOnce> room;
  double* const deltas = room.room_for(4 * padded + kGainsAtOnce);
  double *const copy = deltas + padded, *const low = copy + padded, *const gains = low + padded;
  const double* const in_place = plain_column(row, 0);
  const bool is_long = !in_place && read_values(row, 0, 0, p, copy, low);
  const Observations values{in_place ? in_place : copy, is_long ? low : nullptr, nullptr, weight,
                            false};

  const double pair_weight = pool_weights(moments_of(state, 0).weight, {weight, 0}).pair_weight;
  const double* const means = state.moments + offsetof(Moments<>, mean) / sizeof(double) * p;
  store_first(Vec{}, deltas + p, 1, kLanes);
  in_vectors(p, [&](Index i, Index lanes) __attribute__((always_inline)) {
    const Twofold<Vec> value{load_first(values.values + i, lanes),
                             is_long ? load_first(low + i, lanes) : Vec{}};
    const Vec delta = difference(value, load_fields<Twofold<Vec>>(means + i, p, lanes));
    store_first(delta, deltas + i, 1, kLanes);
  });
  push_line<2>(values, p, state.moments, p);

  // The triangle's rows are short and ragged. Packing their gains lets whole vectors do the sums.
  Index done = 0, waiting = 0;
  for (Index i = 0; i + 1 < p; ++i) {
    const Vec scaled = splat(deltas[i] * pair_weight);
    for (Index j = i + 1; j < p; j += kLanes)
      store_first(scaled * load(deltas + j), gains + waiting + j - i - 1, 1, kLanes);
    waiting += p - i - 1;
    if (waiting < kGainsAtOnce && i + 2 < p) continue;
    add_gains(state, done, waiting, gains);
    done += waiting;
    waiting = 0;
  }
}

}  // namespace
}  // namespace pkafast
