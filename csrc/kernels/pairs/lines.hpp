// A block of a table with gaps, as lines whose dot products are the sums of every pair.
#pragma once

#include "covariance/products.hpp"
#include "pairs/pairs.hpp"
#include "tables/columns.hpp"
#include "walk/scratch.hpp"

namespace pkafast {
namespace {

PKAFAST_INLINE double total_of(Vec x) {
  PlainSum sum;
  sum.sum = x;
  return pooled(sum).sum[0];
}

class GappyBlock {
 public:
  // Each column has a line of each kind. From kMask on, a line is zero at a gap. Without weights,
  // the last two are the same as kMask and kDeviation.
  enum LineKind { kHigh, kLow, kMask, kDeviation, kSquare, kWeight, kWeighted, kKinds };

  const bool is_weighted;
  const Index pitch;
  // A whole number of vectors.
  Index rows = 0;
  Findings findings = 0;

  // Lines are padded, to keep out of each other's cache sets. Tiles may overhang the last column.
  GappyBlock(const Table& table, Index most_rows)
      : is_weighted(table.groups[0].inputs[kWeights].data),
        pitch(((most_rows + 15) / 8 | 1) * 8),
        table_(table),
        width_(table.columns + kTileWidth) {
    lines_ = lines_room_.room_for((is_weighted ? kKinds : kWeight) * width_ * pitch);
    pivots_ = pivots_room_.room_for(2 * width_);
    has_low_ = flags_room_.room_for(table.columns);
    weights_ = weights_room_.room_for(2 * pitch);
    for (int kind = kMask; kind < kKinds; ++kind)
      __builtin_memset(line(LineKind(kind), table.columns), 0, kTileWidth * pitch * sizeof(double));
    __builtin_memset(pivots_, 0, 2 * width_ * sizeof(double));
  }

  double* line(LineKind kind, Index column) const {
    if (!is_weighted && kind >= kWeight) kind = kind == kWeight ? kMask : kDeviation;
    return lines_ + (kind * width_ + column) * pitch;
  }

  Twofold<> value(Index column, Index row) const {
    return {line(kHigh, column)[row], has_low_[column] ? line(kLow, column)[row] : 0};
  }

  // The deviations of a vector of rows from a pivot. They may be anything at a gap.
  PKAFAST_INLINE Vec deviations(Index column, Index row, Twofold<> pivot) const {
    const Vec low = has_low_[column] ? load(line(kLow, column) + row) : Vec{};
    return (load(line(kHigh, column) + row) - pivot.high) + (low - pivot.low);
  }

  Twofold<> pivot(Index column) const { return {pivots_[column], pivots_[width_ + column]}; }
  Twofold<Vec> pivots_from(Index column) const {
    return {load(pivots_ + column), load(pivots_ + width_ + column)};
  }

  void read(Index row, Index count) {
    rows = vectors_for(count) * kLanes;
    if (is_weighted) read_row_weights(row, count);
    Index first = 0;
    for (const ColumnGroup* group = table_.groups; first < table_.columns; ++group) {
      const bool inexact = transpose_group(*group, row, count, line(kHigh, first), pitch);
      for (Index c = 0; c < group->columns.length; ++c) {
        double *const high = line(kHigh, first), *const low = line(kLow, first);
        has_low_[first] = inexact && read_values(*group, c, row, count, high, low);
        if (has_low_[first]) {
          for (Index i = 0; i < rows; ++i) low[i] = i < count && is_finite(high[i]) ? low[i] : 0;
        }
        store_first(splat(kNan), high + count, 1, kLanes);
        const auto area_of = [&](int role) { return column_area(*group, role, c, row, count); };
        double* const shown = weights_ + pitch;
        if (apply_masks(group->inputs, area_of, false, shown)) hide(high, shown, count);
        if (is_weighted) hide(high, weights_, count);
        centre(first);
        ++first;
      }
    }
  }

 private:
  void read_row_weights(Index row, Index count) {
    const ColumnGroup& first = table_.groups[0];
    convert(first.inputs[kWeights], column_area(first, kWeights, 0, row, count), weights_);
    store_first(Vec{}, weights_ + count, 1, kLanes);
    for (Index i = 0; i < count; ++i)
      findings |= weights_[i] >= 0 && weights_[i] < kInfinity ? 0 : +kBadWeight;
  }

  static void hide(double* values, const double* shown, Index count) {
    for (Index i = 0; i < count; ++i) values[i] = shown[i] > 0 ? values[i] : kNan;
  }

  // The pivot is the column's mean, found from one of its values so that a flat column gets zeros.
  PKAFAST_OUTLINE void centre(Index column) {
    const Index count = rows;
    const double* const high = line(kHigh, column);
    Index first = 0;
    while (first < count && !is_finite(high[first])) ++first;
    Twofold<> pivot = first < count ? value(column, first) : Twofold<>{};
    Vec sum{}, weight{};
    for (Index i = 0; i < count; i += kLanes) {
      const Vec deviation = deviations(column, i, pivot);
      const Mask present = deviation == deviation;
      const Vec own = is_weighted ? load(weights_ + i) : splat(1);
      sum += select(present, deviation * own, Vec{});
      weight += select(present, own, Vec{});
    }
    if (const double step = total_of(sum) / total_of(weight); is_finite(step))
      pivot = exact_sum(pivot.high, pivot.low + step);
    pivots_[column] = pivot.high;
    pivots_[width_ + column] = pivot.low;

    double* to[kKinds];
    for (int kind = kMask; kind < kKinds; ++kind) to[kind] = line(LineKind(kind), column);
    for (Index i = 0; i < count; i += kLanes) {
      const Vec x = load(high + i), mask = select(x == x, splat(1), Vec{});
      const Vec deviation = select(x == x, deviations(column, i, pivot), Vec{});
      const auto put = [&](LineKind kind, Vec y) { store_first(y, to[kind] + i, 1, kLanes); };
      put(kMask, mask);
      put(kDeviation, deviation);
      put(kSquare, deviation * deviation);
      if (is_weighted) {
        put(kWeight, mask * load(weights_ + i));
        put(kWeighted, deviation * load(weights_ + i));
      }
    }
  }

  const Table& table_;
  const Index width_;
  Scratch<double, 8> lines_room_, pivots_room_, weights_room_;
  Scratch<bool, 64> flags_room_;
  double *lines_, *pivots_, *weights_;
  bool* has_low_;
};

}  // namespace
}  // namespace pkafast
