// Input whose rows belong together, as for covariance and groups, and the state of a covariance.
#pragma once

#include <memory>

#include "pkafast/moments.hpp"
#include "plan/request.hpp"
#include "states/cells.hpp"

namespace pkafast {

// Some adjacent columns of a table, which share a type and masks.
struct ColumnGroup {
  Operand inputs[kInputs];
  Axis rows, columns;
  bool omit_nan;
};

// The groups have equally many rows. The first column of the first holds the rows' weights.
struct Table {
  const ColumnGroup* groups;
  Index group_count;
  Index columns;
};

// `moments` is an array of Moments<2> with a cell for each column. `cross` holds the comoments of
// the pairs (0, 1), (0, 2), ..., (1, 2), ...: all their high halves, and then all their low ones.
struct Covariance {
  Index columns;
  double* moments;
  double* cross;
};

static PKAFAST_INLINE Moments<> moments_of(const Covariance& state, Index column) {
  return load_cell<Moments<>>(state.moments, state.columns, column);
}

static constexpr Index pair_count(Index columns) { return columns * (columns - 1) / 2; }
// Where the pair (row, row + 1) lies.
static constexpr Index first_pair(Index row, Index columns) {
  return pair_count(columns) - pair_count(columns - row);
}

// Rows `first` to `last` of a matrix of comoments, from column `first` on.
struct Gram {
  const double* data;
  Index first, last;
};

// The most columns that any instruction set multiplies by itself. More would outgrow L2.
constexpr Index kWidestTable = 256;

void merge(const Covariance& target, const Covariance& part);

// Merges a table's rows into `target`. It has at most Kernels::narrow_table columns.
Findings fold_table(const Table& table, const Covariance& target);

// A Covariance of no rows, with its storage.
class OwnCovariance {
 public:
  explicit OwnCovariance(Index columns);
  operator const Covariance&() const { return state_; }

 private:
  std::unique_ptr<double[]> storage_;
  Covariance state_;
};

}  // namespace pkafast
