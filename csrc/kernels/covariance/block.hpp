// A block of a table's rows, transposed, with each column summarised like any run.
#pragma once

#include "covariance/covariance.hpp"
#include "reducers/moments.hpp"
#include "simd/summation.hpp"
#include "tables/columns.hpp"
#include "walk/one_run.hpp"

namespace pkafast {
namespace {

using ColumnReducer = MomentsReducer<2>;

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

  // The same for one column, which lies in place.
  PKAFAST_INLINE void summarize_column(const double* values, Index count, Index column) {
    findings |= reduce_line<ColumnReducer, double, Mode::plain>(
        reinterpret_cast<const char*>(values), count, {moments_ + column, table_.columns});
  }

  // Makes each line sqrt(weight) * (x - mean), so that comoments are plain dot products.
  void centre() {
    const Index count = count_;
    const bool scaled = weights;
    double* roots = weight_room_.room_for(count);
    if (scaled) {
      for (Index i = 0; i < count; ++i) roots[i] = __builtin_sqrt(weights[i]);
    }
    for (Index column = 0; column < table_.columns; ++column) {
      const Twofold<> centre = load_cell<Moments<>>(moments_, table_.columns, column).mean;
      double* x = line(column);
      in_vectors(count, [&](Index i, Index lanes) __attribute__((always_inline)) {
        const Vec deviation = (load_first(x + i, lanes) - centre.high) - centre.low;
        const Vec root = scaled ? load_first(roots + i, lanes) : Vec{};
        store_first(scaled ? select(root > 0, deviation * root, Vec{}) : deviation, x + i, 1,
                    lanes);
      });
    }
  }

  // From here on the moments describe the table, and no longer the lines.
  void restore_origins() {
    if (has_origins_) {
      for (Index first = 0; first < table_.columns; first += kLanes) {
        const Index lanes = smaller(kLanes, table_.columns - first);
        auto state = load_fields<ColumnReducer::State>(moments_ + first, table_.columns, lanes);
        ColumnReducer::shift(state, load_first(origins_ + first, lanes));
        store_fields(state, moments_ + first, table_.columns, 1, lanes);
      }
    }
  }

 private:
  template <class Visit>
  void each_group(Visit visit) const {
    Index first = 0;
    for (Index g = 0; g < table_.group_count; ++g) {
      visit(table_.groups[g], first);
      first += table_.groups[g].columns.length;
    }
  }

  void take_origins(const ColumnGroup& group, Index first, Index row) {
    const Type type = group.inputs[kValues].type;
    const bool wide = exceeds_double(type);
    for (Index c = 0; c < group.columns.length; ++c) {
      double& origin = origins_[first + c];
      origin = wide ? choose_origin(line(first + c), weights, count_, 1) : 0;
      convert_centred(group.inputs[kValues], column_area(group, kValues, c, row, count_), &origin,
                      0, line(first + c));
    }
  }

  Scratch<double, kRunBlock> weight_room_;
  Scratch<double, kWidestTable> origin_room_;
  const Table& table_;
  double* lines_;
  Index pitch_;
  double* moments_;
  double* origins_;
  Index count_ = 0;
  bool has_origins_ = false;
};

}  // namespace
}  // namespace pkafast
