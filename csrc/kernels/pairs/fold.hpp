// The sums of all pairs are matrix products of the centred, zero-filled block and its mask. A pair
// whose rows lie far from its columns' pivots is summed again about its own.
#pragma once

#include "pairs/lines.hpp"
#include "threads/threads.hpp"

namespace pkafast {
namespace {

// Over the rows that both columns have, with x and y relative to pivots.
template <class T>
struct PairedSums {
  T x, xx, weight, xy, y, yy, count, weights_squared;

  // Centring must cost at most two bits, and the weights must not be lopsided.
  PKAFAST_INLINE auto are_accurate() const {
    const T most = 0.75 * weight;
    const auto is_even = (count == 1) | (9 * weights_squared <= 8 * weight * weight);
    return (x / most * x <= xx) & (y / most * y <= yy) & is_finite(xx + yy) & is_even;
  }

  PKAFAST_INLINE Pair<T> about(Twofold<T> pivot_x, Twofold<T> pivot_y, CountOf<T> rows) const {
    const T step_x = x / weight, step_y = y / weight;
    const auto mean = [](Twofold<T> pivot, T step) {
      const Twofold<T> sum = exact_sum(pivot.high, step);
      return exact_sum(sum.high, sum.low + pivot.low);
    };
    return {{rows, {weight, T{}}, weights_squared, mean(pivot_x, step_x), {{xx - x * step_x, T{}}}},
            mean(pivot_y, step_y),
            {yy - y * step_y, T{}},
            {xy - x * step_y, T{}}};
  }
};

using Line = GappyBlock::LineKind;
// The two lines whose product is each of those sums. Only weights need the last two.
constexpr Line kFactors[][2] = {
    {Line::kDeviation, Line::kWeight}, {Line::kSquare, Line::kWeight},
    {Line::kMask, Line::kWeight},      {Line::kWeighted, Line::kDeviation},
    {Line::kWeight, Line::kDeviation}, {Line::kWeight, Line::kSquare},
    {Line::kMask, Line::kMask},        {Line::kWeight, Line::kWeight}};

PKAFAST_OUTLINE PairedSums<double> sums_about(const GappyBlock& block, Index i, Index j,
                                              Twofold<> pivot_x, Twofold<> pivot_y) {
  PairedSums<Vec> sums{};
  for (Index row = 0; row < block.rows; row += kLanes) {
    const Vec w = load(block.line(Line::kWeight, i) + row) * load(block.line(Line::kMask, j) + row);
    const Vec x = select(w > 0, block.deviations(i, row, pivot_x), Vec{});
    const Vec y = select(w > 0, block.deviations(j, row, pivot_y), Vec{});
    sums.x += w * x;
    sums.xx += w * x * x;
    sums.xy += w * x * y;
    sums.y += w * y;
    sums.yy += w * y * y;
  }
  return {total_of(sums.x), total_of(sums.xx), 0, total_of(sums.xy),
          total_of(sums.y), total_of(sums.yy), 0, 0};
}

// Takes one of the pair's rows as the pivots, and then their mean. What is still not accurate, for
// an infinity or extreme weights, is merged row by row.
PKAFAST_OUTLINE Pair<> redone_pair(const GappyBlock& block, Index i, Index j,
                                   const PairedSums<double>& rough) {
  const double *const weights = block.line(Line::kWeight, i), *mask = block.line(Line::kMask, j);
  Index row = 0;
  while (!any(load(weights + row) * load(mask + row) > 0)) row += kLanes;
  while (!(weights[row] * mask[row] > 0)) ++row;
  Twofold<> pivot_x = block.value(i, row), pivot_y = block.value(j, row);
  if (rough.count > 1) {
    for (int attempt = 0; attempt < 2; ++attempt) {
      PairedSums<double> sums = sums_about(block, i, j, pivot_x, pivot_y);
      sums.weight = rough.weight;
      sums.count = rough.count;
      sums.weights_squared = rough.weights_squared;
      const Pair<> pair = sums.about(pivot_x, pivot_y, static_cast<Index>(sums.count));
      if (sums.are_accurate()) return pair;
      pivot_x = pair.x.mean;
      pivot_y = pair.mean_of_y;
    }
  }
  Pair<> pair{};
  for (; row < block.rows && pair.x.count < rough.count; ++row) {
    if (!(weights[row] * mask[row] > 0)) continue;
    Moments<> x = observation(block.value(i, row).high, weights[row]);
    Moments<> y = observation(block.value(j, row).high, weights[row]);
    x.mean = block.value(i, row);
    y.mean = block.value(j, row);
    const Pair<> one = pair_of(x, y, {x.central_sums[0].high + y.central_sums[0].high, 0});
    pair = pair.x.count ? merge(pair, one) : one;
  }
  return pair;
}

// The pairs of a few columns with all from there on. Those few stay in L2 as the rest stream by.
class PairPanel {
 public:
  static constexpr Index kHeight = 8 * kTileHeight;

  PairPanel(const GappyBlock& block, const Pairs& target)
      : block_(block),
        target_(target),
        pitch_(target.columns + kTileWidth),
        products_(block.is_weighted ? kFields<PairedSums<Vec>> : 6),
        height_(smaller(kHeight, target.columns + kTileHeight)),
        sums_(room_.room_for(products_ * height_ * pitch_)) {}

  void fold(Index top) {
    const Index p = target_.columns, bottom = smaller(p, top + kHeight);
    for (Index j = top; j < p; j += kTileWidth) {
      for (int k = 0; k < products_; ++k) {
        for (Index i = top; i < smaller(bottom, j + kTileWidth); i += kTileHeight) {
          multiply_tile(block_.line(kFactors[k][0], i), block_.line(kFactors[k][1], j),
                        block_.pitch, block_.rows, sums_at(k, i - top, j), pitch_);
        }
      }
    }
    for (Index i = top; i < bottom; ++i) {
      for (Index j = i; j < p; j += kLanes) merge_vector(top, i, j, smaller(kLanes, p - j));
    }
  }

 private:
  double* sums_at(int product, Index row, Index column) const {
    return sums_ + (product * height_ + row) * pitch_ + column;
  }

  PKAFAST_OUTLINE void merge_vector(Index top, Index i, Index j, Index lanes) {
    constexpr int kWeight = 2;
    const auto sums = from_fields<PairedSums<Vec>>(
        [&](int k) { return load_first(sums_at(k < products_ ? k : kWeight, i - top, j), lanes); });
    const Twofold<> pivot = block_.pivot(i);
    Pair<Vec> part = sums.about({splat(pivot.high), splat(pivot.low)}, block_.pivots_from(j),
                                to_integers(sums.count));
    const Mask has_rows = sums.count > 0, is_poor = has_rows & ~sums.are_accurate();
    if (any(is_poor)) {
      alignas(64) double fields[kFields<Pair<Vec>> * kLanes], rough[sizeof sums / sizeof(double)];
      store_fields(part, fields, kLanes, 1, kLanes);
      store_fields(sums, rough, kLanes, 1, kLanes);
      for (Index lane = 0; lane < lanes; ++lane) {
        if (!is_poor[lane]) continue;
        const auto own = load_cell<PairedSums<double>>(rough, kLanes, lane);
        store_cell(redone_pair(block_, i, j + lane, own), fields, kLanes, lane);
      }
      part = load_fields<Pair<Vec>>(fields, kLanes, kLanes);
    }
    const Index cells = cells_for_pairs(target_.columns);
    double* const to = target_.fields + diagonal_cell(i, target_.columns) + (j - i);
    const auto before = load_fields<Pair<Vec>>(to, cells, lanes);
    store_fields(select_fields(has_rows, merge(before, part), before), to, cells, 1, lanes);
  }

  const GappyBlock& block_;
  const Pairs target_;
  const Index pitch_;
  const int products_;
  const Index height_;
  Scratch<double, 8> room_;
  double* const sums_;
};

// Threads, if allowed, share the panels of each block.
Findings fold_gappy_rows(const Table& table, Index first, Index last, const Pairs& target,
                         bool in_threads) {
  const Index p = table.columns, panels = (p + PairPanel::kHeight - 1) / PairPanel::kHeight;
  // This keeps the lines within about 20 MB, and no chain of additions longer than 128.
  Index most_rows = 512;
  if (p > 1000 || kLanes == 2) most_rows = 256;
  if (p > 2000) most_rows = 128;
  const Index step = smaller(last - first, most_rows);
  const int threads = in_threads ? threads_for(step * p * p) : 1;
  GappyBlock block(table, step);
  PairPanel own(block, target);
  for (Index row = first; row < last && !block.findings; row += step) {
    block.read(row, smaller(step, last - row));
    const auto fold_share = [&](PairPanel&& panel, Index share) {
      for (Index k = share; k < panels; k += threads) panel.fold(k * PairPanel::kHeight);
      return Findings{};
    };
    for_each_task(threads, threads, [&](Index share) {
      return share ? fold_share({block, target}, share) : fold_share(std::move(own), 0);
    });
  }
  return block.findings;
}

}  // namespace
}  // namespace pkafast
