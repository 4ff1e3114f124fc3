// Table -> Covariance. A block of rows is transposed, each column is summarised like any run, and
// the columns are centred and multiplied: here if they are few, and by BLAS if they are many.
#pragma once

#include "pkafast/comoments.hpp"
#include "reducers/moments.hpp"
#include "simd/summation.hpp"
#include "tables/columns.hpp"
#include "walk/runs.hpp"

namespace pkafast {
namespace {

using ColumnReducer = MomentsReducer<2>;
// Fields of a Moments<2>.
constexpr Index kWeightField = 1, kMeanField = 4, kMomentFields = 8;

Twofold<> twofold_at(const double* moments, Index columns, Index field, Index column) {
  return {moments[field * columns + column], moments[(field + 1) * columns + column]};
}

// Rows of a table as a line for each column, less that column's origin, with the lines' moments.
class TableBlock {
 public:
  Findings findings = 0;
  const double* weights = nullptr;

  TableBlock(const Table& table, double* lines, Index pitch, double* moments)
      : table_(table),
        lines_(lines),
        pitch_(pitch),
        moments_(moments),
        origins_(origin_room_.room_for(table.columns)) {}

  double* line(Index column) const { return lines_ + column * pitch_; }

  void read(Index row, Index count) {
    count_ = count;
    bool inexact = false;
    each_group([&](const ColumnGroup& group, Index first) {
      inexact |= transpose_group(group, row, count, line(first), pitch_);
    });
    weights = weigh_rows(table_, row, count, lines_, pitch_, weight_room_.room_for(count));
    has_origins_ = inexact;
    if (inexact)
      each_group([&](const ColumnGroup& group, Index first) { take_origins(group, first, row); });

    for (Index first = 0; first < table_.columns; first += kLanes) {
      const Index lanes = smaller(kLanes, table_.columns - first);
      const char* values = reinterpret_cast<const char*>(line(first));
      if (weights) {
        summarize(Source<double, Mode::weighted>{values, 8 * pitch_,
                                                 reinterpret_cast<const char*>(weights), 0},
                  count, first, lanes);
      } else {
        summarize(Source<double, Mode::plain>{values, 8 * pitch_}, count, first, lanes);
      }
    }
  }

  // Sets the moments of `lanes` columns from the lines of a source.
  template <class Source>
  void summarize(const Source& source, Index count, Index first, Index lanes) {
    ColumnReducer::State state;
    summarize_runs<ColumnReducer>(Runs<Source>{source, count, lanes}, state, findings);
    store_fields(state, moments_ + first, table_.columns, 1, lanes);
  }

  // Makes each line sqrt(weight) * (x - mean), so that comoments are plain dot products.
  void centre() {
    const Index count = count_;
    const bool scaled = weights;
    double* roots = weight_room_.room_for(count);
    for (Index i = 0; scaled && i < count; ++i) roots[i] = __builtin_sqrt(weights[i]);
    for (Index column = 0; column < table_.columns; ++column) {
      const Twofold<> centre = twofold_at(moments_, table_.columns, kMeanField, column);
      double* x = line(column);
      for (Index i = 0; i < count; i += kLanes) {
        const Index lanes = smaller(kLanes, count - i);
        const Vec deviation =
            ((lanes == kLanes ? load(x + i) : load_first(x + i, lanes)) - centre.high) - centre.low;
        const Vec root = scaled ? load_first(roots + i, lanes) : Vec{};
        store_first(scaled ? select(root > 0, deviation * root, Vec{}) : deviation, x + i, 1,
                    lanes);
      }
    }
  }

  // From here on the moments describe the table, and no longer the lines.
  void restore_origins() {
    for (Index first = 0; has_origins_ && first < table_.columns; first += kLanes) {
      const Index lanes = smaller(kLanes, table_.columns - first);
      auto state = load_fields<ColumnReducer::State>(moments_ + first, table_.columns, lanes);
      ColumnReducer::shift(state, load_first(origins_ + first, lanes));
      store_fields(state, moments_ + first, table_.columns, 1, lanes);
    }
  }

 private:
  template <class Visit>
  void each_group(Visit visit) const {
    for (Index g = 0, first = 0; g < table_.group_count; first += table_.groups[g++].columns.length)
      visit(table_.groups[g], first);
  }

  void take_origins(const ColumnGroup& group, Index first, Index row) {
    const Type type = group.inputs[kValues].type;
    const bool wide = type == Type::int64 || type == Type::uint64 || type == Type::long_double;
    for (Index c = 0; c < group.columns.length; ++c) {
      double& origin = origins_[first + c] =
          wide ? choose_origin(line(first + c), weights, count_, 1) : 0;
      convert_centred(group.inputs[kValues], column_area(group, kValues, c, row, count_), &origin,
                      0, line(first + c));
    }
  }

  Scratch<double, kRunBlock> weight_room_;
  Scratch<double, kNarrowTable> origin_room_;
  const Table& table_;
  double* lines_;
  Index pitch_;
  double* moments_;
  double* origins_;
  Index count_ = 0;
  bool has_origins_ = false;
};

Findings centre_table(const Table& table, double* lines, Index pitch, double* moments) {
  TableBlock block(table, lines, pitch, moments);
  block.read(0, table.groups[0].rows.length);
  block.centre();
  block.restore_origins();
  return block.findings;
}

// Merges another part's comoments into `target`, whose moments must not have been merged yet. They
// come from `part.cross`, or if that is null, from `gram`.
void merge_cross(const Covariance& target, const Covariance& part, const Gram& gram) {
  const Index p = target.columns, pairs = pair_count(p);
  if (pairs == 0) return;
  const auto twofold = [p](const double* moments, Index field, Index column) {
    return twofold_at(moments, p, field, column);
  };
  const Vec pair_weight = splat(
      pool_weights(twofold(target.moments, kWeightField, 0), twofold(part.moments, kWeightField, 0))
          .pair_weight);
  Scratch<double, kNarrowTable> room;
  double* deltas = room.room_for(p);
  for (Index i = gram.first; i < p; ++i) {
    deltas[i] =
        difference(twofold(part.moments, kMeanField, i), twofold(target.moments, kMeanField, i));
  }
  for (Index row = gram.first; row < gram.last; ++row) {
    const Index start = first_pair(row, p), count = p - row - 1;
    const double* theirs =
        part.cross ? part.cross + start : gram.data + (row - gram.first) * (p - gram.first + 1) + 1;
    for (Index i = 0; i < count; i += kLanes) {
      const Index lanes = smaller(kLanes, count - i);
      double* ours = target.cross + start + i;
      const Twofold<Vec> b{load_first(theirs + i, lanes),
                           part.cross ? load_first(theirs + pairs + i, lanes) : Vec{}};
      const Twofold<Vec> sum =
          merge_comoment(load_fields<Twofold<Vec>>(ours, pairs, lanes), b, splat(deltas[row]),
                         load_first(deltas + row + 1 + i, lanes), pair_weight);
      store_fields(sum, ours, pairs, 1, lanes);
    }
  }
}

// The comoments of some lines, whose means are in `moments`, or which are centred if that is null.
void multiply_lines(const double* const* lines, Index p, Index count, const double* moments,
                    double* gram) {
  for (Index i = 0; i < p; ++i) {
    for (Index j = i + 1; j < p; ++j) {
      // Centring on the high halves leaves the product of the low ones to take off.
      const Twofold<> x = moments ? twofold_at(moments, p, kMeanField, i) : Twofold<>{};
      const Twofold<> y = moments ? twofold_at(moments, p, kMeanField, j) : Twofold<>{};
      gram[i * p + j] = products_about(lines[i], lines[j], count, x.high, y.high) -
                        static_cast<double>(count) * x.low * y.low;
    }
  }
}

// Finds every column in place, or returns false.
bool find_plain_columns(const Table& table, const double** columns) {
  for (const ColumnGroup* group = table.groups; group < table.groups + table.group_count; ++group) {
    for (Index c = 0; c < group->columns.length; ++c) {
      if (group->omit_nan || !(*columns++ = plain_column(*group, c))) return false;
    }
  }
  return true;
}

Findings fold_narrow_table(const Table& table, const Covariance& target) {
  const Index p = table.columns, rows = table.groups[0].rows.length;
  const double* lines[kNarrowTable];
  const bool in_place = find_plain_columns(table, lines);
  // Blocks in place fill a part of L2. Copied lines are padded, to keep out of each other's cache
  // sets.
  const Index step = in_place ? kRunBlockInPlace / p : 1024;
  const Index pitch = in_place ? 0 : smaller(step, vectors_for(rows) * kLanes) + 8;
  Scratch<double, 2 * kRunBlock> room;
  double moments[kMomentFields * kNarrowTable], gram[kNarrowTable * kNarrowTable];
  TableBlock block(table, room.room_for(p * pitch), pitch, moments);
  for (Index i = 0; !in_place && i < p; ++i) lines[i] = block.line(i);

  for (Index row = 0; row < rows; row += step) {
    const Index count = smaller(step, rows - row);
    if (in_place) {
      for (Index i = 0; i < p; ++i)
        block.summarize(line_of(lines[i] += row ? step : 0), count, i, 1);
    } else {
      block.read(row, count);
    }
    if (block.weights) block.centre();
    multiply_lines(lines, p, count, block.weights ? nullptr : moments, gram);
    block.restore_origins();
    merge_cross(target, {p, moments, nullptr}, {gram, 0, p});
    merge_states<ColumnReducer::State>(target.moments, moments, p);
  }
  return block.findings;
}

}  // namespace
}  // namespace pkafast
