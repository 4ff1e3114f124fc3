// One row, merged straight into a covariance. Its own comoments are all zero, so it needs no
// summary.
#pragma once

#include <cstddef>

#include "covariance/comoments.hpp"
#include "pushes/push_rows.hpp"
#include "tables/columns.hpp"

namespace pkafast {
namespace {

// The gains of about this many pairs gather before they are added.
constexpr Index kGainsAtOnce = 512;

// What merge_comoment does for `count` pairs, when the other part has no comoments.
template <bool AreFinite>
PKAFAST_INLINE void add_gains(double* cross, Index pairs, Index count, const double* gains) {
  in_vectors(count, [&](Index i, Index lanes) __attribute__((always_inline)) {
    const auto before = load_fields<Twofold<Vec>>(cross + i, pairs, lanes);
    const Vec gain = load(gains + i);
    const Twofold<Vec> sum = plus(before, gain);
    store_fields(AreFinite ? sum : finite_or(sum, before.high + gain), cross + i, pairs, 1, lanes);
  });
}

// The triangle's rows are short and ragged. Packing their gains lets whole vectors do the sums.
template <bool AreFinite>
PKAFAST_INLINE void push_products(const Covariance& state, const double* deltas, double pair_weight,
                                  double* gains) {
  const Index p = state.columns;
  double* cross = state.cross;
  Index waiting = 0;
  for (Index i = 0; i + 1 < p; ++i) {
    const Vec scaled = splat(deltas[i] * pair_weight);
    const Index count = p - i - 1;
#pragma GCC unroll 1
    for (Index j = 0; j < count; j += kLanes)
      store_first(scaled * load(deltas + i + 1 + j), gains + waiting + j, 1, kLanes);
    waiting += count;
    if (waiting < kGainsAtOnce && count > 1) continue;
    add_gains<AreFinite>(cross, pair_count(p), waiting, gains);
    cross += waiting;
    waiting = 0;
  }
}

// Writes each value less its column's old mean. Returns false unless all were plain pushes, which
// leave the squares finite, and so the comoments too.
PKAFAST_INLINE bool push_to_columns(const Observations& row, const Covariance& state,
                                    double* deltas) {
  constexpr Index kMean = offsetof(Moments<>, mean) / sizeof(double);
  const Index p = state.columns;
  // The columns share their count and weights, whose arithmetic thus leaves the loop.
  auto before = from_fields<Moments<2, Vec>>([&](int i) { return splat(state.moments[i * p]); });
  before.count = Mask{} + read_as<Index>(state.moments);
  bool are_plain = true;
  in_vectors(p, [&](Index i, Index lanes) __attribute__((always_inline)) {
    double* const fields = state.moments + i;
    before.mean = load_fields<Twofold<Vec>>(fields + kMean * p, p, lanes);
    before.central_sums[0] = load_fields<Twofold<Vec>>(fields + (kMean + 2) * p, p, lanes);
    const Twofold<Vec> value{load_first(row.values + i, lanes),
                             row.low ? load_first(row.low + i, lanes) : Vec{}};
    store_first(difference(value, before.mean), deltas + i, 1, kLanes);
    const auto after = with_plain_value(before, value.high, row.weight);
    if (!row.low && !any(~is_plain_push(before, after, row.weight)))
      return store_fields(after, fields, p, 1, lanes);
    push_any<2>(row, i, lanes, state.moments, p);
    are_plain = false;
  });
  return are_plain;
}

// `row` is one column of values, with one for each of the state's columns. The weight is positive.
void push_row(const ColumnGroup& row, double weight, const Covariance& state) {
  const Index p = state.columns, padded = (vectors_for(p) + 1) * kLanes;
  Scratch<double, 4 * (kWidestTable + kLanes) + kGainsAtOnce> room;
  double* const deltas = room.room_for(4 * padded + kGainsAtOnce);
  double *const copy = deltas + padded, *const low = copy + padded, *const gains = low + padded;
  const double* const in_place = plain_column(row, 0);
  const bool is_long = !in_place && read_values(row, 0, 0, p, copy, low);
  const Observations values{in_place ? in_place : copy, is_long ? low : nullptr, nullptr, weight,
                            false};
  const double pair_weight = pool_weights(moments_of(state, 0).weight, {weight, 0}).pair_weight;
  store_first(Vec{}, deltas + padded - kLanes, 1, kLanes);
  if (push_to_columns(values, state, deltas)) {
    push_products<true>(state, deltas, pair_weight, gains);
  } else {
    push_products<false>(state, deltas, pair_weight, gains);
  }
}

}  // namespace
}  // namespace pkafast
