// A compressed sparse matrix -> Moments, at a cost that follows its stored entries.
#pragma once

#include "tables/table.hpp"

namespace pkafast {

// Integers of four or eight bytes.
struct Positions {
  const char* data;
  bool wide;

  Index operator[](Index i) const {
    return wide ? read_as<std::int64_t>(data + 8 * i) : read_as<std::int32_t>(data + 4 * i);
  }
};

// Line i holds entries starts[i] to starts[i + 1], each at a place of its own along that line.
struct SparseMatrix {
  ColumnGroup entries;
  Positions starts, places;
  Index lines, line_length;
};

// What of an entry's position picks its cell, or its weight.
enum class Follows { nothing, line, place };

inline Index choices(const SparseMatrix& matrix, Follows follows) {
  return follows == Follows::line    ? matrix.lines
         : follows == Follows::place ? matrix.line_length
                                     : 1;
}

struct SparseRequest {
  SparseMatrix matrix;
  Follows cell, weight;
  const double* weights;  // null if every value counts once
  int order;
  double scale;
  // Laid out as Output describes. There are no extrema if that is null.
  double *moments, *extrema;
};

// Throws std::invalid_argument if a position lies outside the matrix. It gives up, with
// kInterrupted, where zeros weigh too little to be told from the rounding of the other weights.
Findings reduce_sparse(const SparseRequest& request);

}  // namespace pkafast
