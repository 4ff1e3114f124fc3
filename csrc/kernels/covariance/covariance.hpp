// The state of a covariance, and how rows get into it.
#pragma once

#include "tables/table.hpp"

namespace pkafast {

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

// A state that lies in one block: the moments, and then the comoments.
static constexpr Index doubles_in_covariance(Index columns) {
  return kDoublesIn<Moments<>> * columns + 2 * pair_count(columns);
}
static inline Covariance covariance_at(const double* block, Index columns) {
  double* const moments = const_cast<double*>(block);
  return {columns, moments, moments + kDoublesIn<Moments<>> * columns};
}

// Up to this many columns are multiplied pair by pair.
constexpr Index kFewColumns = 7;

// Rows `first` to `last` of a matrix of comoments, from column `first` on.
struct Gram {
  const double* data;
  Index first, last;
};

// The lines of a block of more columns would outgrow L2.
constexpr Index kWidestTable = 256;

void merge(const Covariance& target, const Covariance& part);

// Merges a table's rows into `target`. Past Kernels::narrow_table columns, BLAS would be faster.
Findings fold_table(const Table& table, const Covariance& target);

}  // namespace pkafast
