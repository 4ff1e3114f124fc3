// Input whose rows belong together, as for covariance and groups, and the state of a covariance.
#pragma once

#include "request.hpp"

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

// Up to this many columns, dot products in L1 beat a call to BLAS.
constexpr Index kNarrowTable = 12;

}  // namespace pkafast
