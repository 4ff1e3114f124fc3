// Table -> Covariance. The columns of each block are centred and multiplied. For many columns,
// Python has BLAS do the multiplying.
#pragma once

#include "covariance/block.hpp"
#include "covariance/comoments.hpp"
#include "covariance/products.hpp"

namespace pkafast {
namespace {

// With two lanes the tiles fall behind BLAS much sooner.
constexpr Index kNarrowTable = kLanes > 2 ? kWidestTable : 32;

Findings centre_table(const Table& table, double* lines, Index pitch, double* moments) {
  TableBlock block(table, lines, pitch, moments);
  block.read(0, table.groups[0].rows.length);
  block.centre();
  block.restore_origins();
  return block.findings;
}

// Finds every column in place, or returns false.
bool find_plain_columns(const Table& table, const double** columns) {
  for (const ColumnGroup* group = table.groups; group < table.groups + table.group_count; ++group) {
    for (Index c = 0; c < group->columns.length; ++c) {
      if (group->omit_nan) return false;
      *columns = plain_column(*group, c);
      if (!*columns) return false;
      ++columns;
    }
  }
  return true;
}

// Copies take at most 16 MB, and their products 8 MB.
constexpr Index kMostCopied = 1 << 21, kMostProducts = 1 << 20;

// Merges the products of the centred lines, in bands of `band` rows. The last may be a tile higher.
void merge_in_bands(const Covariance& target, double* moments, double* lines, Index pitch,
                    Index count, Index band, double* gram) {
  const Index p = target.columns;
  Index first = 0;
  while (first < p) {
    const Index last = first + band + kTileWidth > p ? p : first + band;
    multiply_tiles(lines + first * pitch, pitch, p - first, last - first, count, gram);
    merge_cross(target, {p, moments, nullptr}, {gram, first, last});
    first = last;
  }
}

Findings fold_rows(const Table& table, Index first, Index last, const Covariance& target) {
  const Index p = table.columns;
  const bool few = p <= kFewColumns;
  const double* lines[kFewColumns];
  const bool in_place = few && find_plain_columns(table, lines);
  // A block fills a part of L2. Copied lines are padded, to keep out of each other's cache sets.
  const Index step = in_place ? kRunBlockInPlace / p : few ? 1024 : smaller(512, kMostCopied / p);
  const Index band = p <= kWidestTable ? p : smaller(kWidestTable, kMostProducts / p);
  const Index pitch = in_place ? 0 : ((smaller(step, last - first) + 15) / 8 | 1) * 8;
  Scratch<double, 2 * kRunBlock> room;
  const Index line_room = p * pitch, moment_room = kDoublesIn<Moments<>> * p;
  double* const copies = room.room_for(line_room + moment_room + p * smaller(p, band + kTileWidth));
  double *const moments = copies + line_room, *const gram = moments + moment_room;
  TableBlock block(table, copies, pitch, moments);
  if (few && !in_place) {
    for (Index i = 0; i < p; ++i) lines[i] = block.line(i);
  }

  for (Index row = first; row < last; row += step) {
    const Index count = smaller(step, last - row);
    if (in_place) {
      for (Index i = 0; i < p; ++i) {
        lines[i] += row > first ? step : first;
        block.summarize_column(lines[i], count, i);
      }
    } else {
      block.read(row, count);
    }
    if (block.weights || !few) block.centre();
    if (few) multiply_pairs(lines, p, count, block.weights ? nullptr : moments, gram);
    block.restore_origins();
    if (few) {
      merge_cross(target, {p, moments, nullptr}, {gram, 0, p});
    } else {
      merge_in_bands(target, moments, copies, pitch, count, band, gram);
    }
    if (moments_of(target, 0).count == 0) {
      __builtin_memcpy(target.moments, moments, moment_room * sizeof(double));
    } else {
      merge_states<ColumnReducer::State>(target.moments, moments, p);
    }
  }
  return block.findings;
}

}  // namespace
}  // namespace pkafast
