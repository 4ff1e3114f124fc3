// Merges rows into their cells, a vector of cells at a time.
#pragma once

#include "cells/orders.hpp"
#include "pkafast/extrema.hpp"
#include "pushes/pending.hpp"
#include "pushes/pushes.hpp"
#include "tables/columns.hpp"
#include "tables/tile.hpp"

namespace pkafast {
namespace {

template <int Order>
PKAFAST_INLINE Findings push_line(const Observations line, Index count, double* states,
                                  Index cells) {
  Findings findings = 0;
  const bool plain = Order == 2 && !line.low && !line.weights && line.weight > 0;
  in_vectors(count, [&](Index i, Index lanes) __attribute__((always_inline)) {
    if (plain) {
      const auto before = load_fields<Moments<2, Vec>>(states + i, cells, lanes);
      const auto after = with_plain_value(before, load_first(line.values + i, lanes), line.weight);
      const Mask odd = ~is_plain_push(before, after, line.weight);
      if (!any(lanes == kLanes ? odd : odd & (lane_numbers() < static_cast<double>(lanes))))
        return store_fields(after, states + i, cells, 1, lanes);
    }
    findings |= push_any<Order>(line, i, lanes, states, cells);
  });
  return findings;
}

void push_extrema(const Observations& line, Index count, double* extrema, Index cells) {
  in_vectors(count, [&](Index i, Index lanes) __attribute__((always_inline)) {
    const Vec value = load_first(line.values + i, lanes);
    Mask kept = (line.weights ? load_first(line.weights + i, lanes) : splat(line.weight)) > 0;
    if (line.omit_nan) kept &= value == value;
    const auto before = load_fields<Extrema<Vec>>(extrema + i, cells, lanes);
    store_fields(select_fields(kept, merge(before, {value, value}), before), extrema + i, cells, 1,
                 lanes);
  });
}

// Rows go in runs of one label where those are long, as in a table that is in order of time.
template <bool InRuns>
PKAFAST_INLINE Findings pend_rows(const Observations tile, const Extent extent,
                                  const PushTarget target) {
  const std::int32_t* codes = target.codes + extent.row;
  Findings findings = 0;
  for (Index row = 0, count = 1; row < extent.rows; row += count) {
    if constexpr (InRuns) {
      count = 1;
      while (row + count < extent.rows && codes[row + count] == codes[row]) ++count;
    }
    const Observations run = tile.from(row * extent.columns);
    prefetch(run.values, 4096);
    prefetch(run.values, 4096 + 64);
    if (codes[row] < 0) continue;
    double* states = target.states + extent.column + codes[row] * target.group_stride;
    findings |=
        pend_lines<2, false>(run, count, extent.columns, states, target.cells, target.pending);
  }
  return findings;
}

// The commonest ways into groups, with all that they need not ask known to the compiler.
template <bool OmitNan, bool InRuns>
PKAFAST_OUTLINE Findings pend_plain_rows(const double* values, const double* mask,
                                         const Extent extent, const PushTarget target) {
  if (mask) return pend_rows<InRuns>({values, nullptr, mask, 1, OmitNan}, extent, target);
  return pend_rows<InRuns>({values, nullptr, nullptr, 1, OmitNan}, extent, target);
}

bool has_runs(const std::int32_t* codes, Index count) {
  int changes = 0;
  for (Index i = 1; i < count; ++i) changes += codes[i] != codes[i - 1];
  return 4 * changes < count;
}

template <int Order>
Findings push_rows_of(const ColumnGroup& group, const PushTarget& target, const Moments<Order>&) {
  constexpr Index kTileSize = 2048;
  Tile tile;
  Scratch<double, 8> weight_room;
  Findings findings = 0;
  const Index cells = target.cells, row_stride = group.rows.stride[kOutput];
  // Several observations of the same cells go together, so that those stay in L1.
  in_tiles(group, kTileSize, row_stride ? 1 : 8, [&](const Extent& extent) {
    tile.read(group, extent);
    double* weights = is_weighted(group) ? weight_room.room_for(kTileSize) : nullptr;
    if (weights) {
      gather_weights(group.inputs, [&](int role) { return extent.area(group, role); }, weights);
      if (target.weight != 1) {
        for (Index i = 0; i < extent.size(); ++i) weights[i] *= target.weight;
      }
    }
    const bool is_one_line = row_stride == extent.columns;
    const Index length = is_one_line ? extent.size() : extent.columns;
    if (Order == 2 && target.pending && !target.weighted && !tile.low && !target.extrema) {
      const auto pend =
          has_runs(target.codes + extent.row, extent.rows)
              ? (group.omit_nan ? pend_plain_rows<true, true> : pend_plain_rows<false, true>)
              : (group.omit_nan ? pend_plain_rows<true, false> : pend_plain_rows<false, false>);
      findings |= pend(tile.values, weights, extent, target);
      return;
    }
    const Observations all{tile.values, tile.low, weights, target.weight, group.omit_nan};
    for (Index at = 0, next_row = extent.row; at < extent.size(); at += length) {
      const Index row = next_row;
      ++next_row;
      const Observations line = all.from(at);
      if (target.codes && target.codes[row] < 0) {
        if (weights) {
          for (Index i = 0; i < length; ++i)
            findings |= line.weights[i] >= 0 && line.weights[i] < kInfinity ? 0 : +kBadWeight;
        }
        continue;
      }
      double* states = target.states + extent.column +
                       (target.codes ? target.codes[row] * target.group_stride : row * row_stride);
      if (!target.pending) {
        findings |= push_line<Order>(line, length, states, cells);
      } else if (target.weighted) {
        findings |= pend_lines<Order, true>(line, 1, length, states, cells, target.pending);
      } else {
        findings |= pend_lines<Order, false>(line, 1, length, states, cells, target.pending);
      }
      if (target.extrema)
        push_extrema(line, length, states + kDoublesIn<Moments<Order>> * cells, cells);
    }
  });
  return findings;
}

Findings push_rows(const ColumnGroup& group, const PushTarget& target) {
  return with_moments(target.order, [&](auto empty) { return push_rows_of(group, target, empty); });
}

}  // namespace
}  // namespace pkafast
