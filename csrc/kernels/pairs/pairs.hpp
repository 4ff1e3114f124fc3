// Pairwise-complete covariance: a Pair for every two columns of a table that has gaps.
#pragma once

#include "covariance/covariance.hpp"
#include "pairs/pair.hpp"

namespace pkafast {

// An array shaped (fields, cells), for the pairs (0, 0), (0, 1), ..., (1, 1), (1, 2), ...
struct Pairs {
  Index columns;
  double* fields;
};

static constexpr Index cells_for_pairs(Index columns) { return pair_count(columns + 1); }
// Where the pair (row, row) lies.
static constexpr Index diagonal_cell(Index row, Index columns) {
  return first_pair(row, columns + 1);
}

// Merges a table's rows into `target`. NaN is a gap.
Findings fold_pairs(const Table& table, const Pairs& target);

}  // namespace pkafast
