// Targets and predictions -> the moments of the residuals and of the targets, in one pass.
#pragma once

#include "residuals/plain_residuals.hpp"
#include "tables/columns.hpp"
#include "tables/tile.hpp"

namespace pkafast {
namespace {

constexpr Index kPairsPerTile = 4096;

// Rounds only after the subtraction. Returns whether any residual is NaN.
bool subtract_tiles(const Tile& guess, const Tile& truth, Index count, double* residuals) {
  const double *a = guess.values, *b = truth.values, *a_low = guess.low, *b_low = truth.low;
  Vec total{};
  in_vectors(count, [&](Index i, Index lanes) __attribute__((always_inline)) {
    Vec residual = load_first(a + i, lanes) - load_first(b + i, lanes);
    if (a_low || b_low)
      residual += (a_low ? load_first(a_low + i, lanes) : Vec{}) -
                  (b_low ? load_first(b_low + i, lanes) : Vec{});
    // The next tile arrives while this one is summarised.
    prefetch(a + i, 8 * kPairsPerTile);
    prefetch(b + i, 8 * kPairsPerTile);
    total += magnitude(residual);
    store_first(residual, residuals + i, 1, lanes);
  });
  return any(total != total);
}

// Takes the weight from each pair with a NaN that means "missing", and reports any other.
Findings judge_nans(const Tile* sides, const bool* omit_nan, Index count, double* weights) {
  Mask spreads{};
  in_vectors(count, [&](Index i, Index lanes) __attribute__((always_inline)) {
    const Vec a = load_first(sides[0].values + i, lanes),
              b = load_first(sides[1].values + i, lanes);
    const Mask omitted = (omit_nan[0] ? a != a : Mask{}) | (omit_nan[1] ? b != b : Mask{});
    const Vec given = load_first(weights + i, lanes);
    const Vec weight = select(omitted & (given > 0) & (given < kInfinity), Vec{}, given);
    spreads |= ((a != a) | (b != b)) & (weight > 0);
    store_first(weight, weights + i, 1, lanes);
  });
  return any(spreads) ? +kSawNan : 0;
}

// Summarises each column of a tile into `states`, which has `cells` in each field.
Findings summarize_tile(const Operand& values, Index row_stride, Index column_stride,
                        const Extent& extent, const double* weights, double* states, Index cells) {
  Request request;
  request.inputs[kValues] = values;
  request.inputs[kWeights].data = reinterpret_cast<const char*>(weights);
  const Index weight_step = weights ? 8 : 0;
  request.rank = 2;
  request.axes[0] = {extent.rows, {row_stride, weight_step * extent.columns}, true};
  request.axes[1] = {extent.columns, {column_stride, weight_step, 0, 0, 0, 1}, false};
  request.output = {states, cells};
  return reduce(request) & kBadWeight;
}

Findings fold_tiles(const ColumnGroup& targets, const ColumnGroup& guesses, double* states,
                    Index outputs) {
  using State = Moments<2, Vec>;
  Tile sides[2];
  Scratch<double, 512> residual_room, weight_room;
  Scratch<double, 64> state_room;
  const bool omit_nan[] = {targets.omit_nan, guesses.omit_nan};
  Findings findings = 0;
  in_tiles(targets, kPairsPerTile, 64, [&](const Extent& extent) {
    const Index size = extent.size(), width = extent.columns;
    sides[0].read(targets, extent);
    sides[1].read(guesses, extent);
    double *residuals = residual_room.room_for(size), *weights = nullptr;
    const bool has_nan = subtract_tiles(sides[1], sides[0], size, residuals);
    if (has_nan || is_weighted(targets) || is_weighted(guesses)) {
      weights = weight_room.room_for(size);
      gather_weights(targets.inputs, [&](int role) { return extent.area(targets, role); }, weights);
      apply_masks(
          guesses.inputs, [&](int role) { return extent.area(guesses, role); }, true, weights);
      if (has_nan) findings |= judge_nans(sides, omit_nan, size, weights);
    }

    double* part = state_room.room_for(kFields<State> * 2 * width);
    const auto of_doubles = [&](const double* values, double* to) {
      return summarize_tile({reinterpret_cast<const char*>(values)}, 8 * width, 8, extent, weights,
                            to, 2 * width);
    };
    findings |= of_doubles(residuals, part);
    Operand own = targets.inputs[kValues];
    own.start = extent.area(targets, kValues).offset;
    findings |= !sides[0].low ? of_doubles(sides[0].values, part + width)
                              : summarize_tile(own, targets.rows.stride[kValues],
                                               targets.columns.stride[kValues], extent, weights,
                                               part + width, 2 * width);
    // With every output in the tile, its two halves are one run of cells.
    const Index runs = width == outputs ? 1 : 2;
    for (Index run = 0; run < runs; ++run) {
      in_vectors(2 * width / runs, [&](Index i, Index lanes) {
        double* to = states + run * outputs + extent.column + i;
        const State merged = merge(load_fields<State>(to, 2 * outputs, lanes),
                                   load_fields<State>(part + run * width + i, 2 * width, lanes));
        store_fields(merged, to, 2 * outputs, 1, lanes);
      });
    }
  });
  return findings;
}

// `states` is shaped (fields, 2, outputs). The targets carry the weights.
Findings fold_residuals(const ColumnGroup& targets, const ColumnGroup& guesses, double* states,
                        Index outputs) {
  const double *truth = plain_column(targets, 0), *guess = plain_column(guesses, 0);
  if (!truth || !guess) return fold_tiles(targets, guesses, states, outputs);
  Findings findings = 0;
  for (Index column = 0; column < targets.columns.length; ++column) {
    const Index done =
        fold_plain_residuals(plain_column(targets, column), plain_column(guesses, column),
                             targets.rows.length, states + column, outputs);
    if (done == targets.rows.length) continue;
    ColumnGroup rest[] = {targets, guesses};
    for (ColumnGroup& side : rest) {
      side.inputs[kValues].start += 8 * done + column * side.columns.stride[kValues];
      side.rows.length -= done;
      side.columns.length = 1;
    }
    findings |= fold_tiles(rest[0], rest[1], states + column, outputs);
  }
  return findings;
}

}  // namespace
}  // namespace pkafast
