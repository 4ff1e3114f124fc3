// Columns that lie in chunks, in Arrow's or NumPy's memory. Python reads them in blocks, so that it
// runs for no single chunk or column.
#pragma once

#include <algorithm>

#include "columns/encoding.hpp"

namespace pkafast {

// Values at even steps, and perhaps what says which of them count.
struct InPlace {
  const char* values = nullptr;
  Index step = 0;
  const char* valid = nullptr;  // bits, from `first_bit`
  Index first_bit = 0;
  const char* hidden = nullptr;  // bytes, `hidden_step` apart
  Index hidden_step = 0;
};

struct Chunk {
  // Its positions in the column.
  Index start, length;
  // Null for NumPy's memory. The chunk begins at position `first` of it.
  const arrow::Array* array;
  Index first;
  // The struct that it is a field of, if that has null rows.
  const arrow::Array* rows;
  // Its values are null if they must be decoded.
  InPlace in_place;
};

struct Column {
  std::string name;
  Encoding encoding;
  std::vector<Chunk> chunks;
  bool has_nulls = false;
  bool nan_is_missing = false;

  // Calls visit(chunk, first position in it, count, values before) for some positions.
  template <class Visit>
  void each_stretch(Index first, Index count, Visit visit) const {
    auto chunk = std::partition_point(chunks.begin(), chunks.end(), [&](const Chunk& each) {
      return each.start + each.length <= first;
    });
    for (Index done = 0; done < count; ++chunk) {
      const Index from = first + done - chunk->start;
      const Index some = std::min(chunk->length - from, count - done);
      visit(*chunk, from, some, done);
      done += some;
    }
  }

  // As decode does.
  void copy(Index first, Index count, char* values, bool* hidden) const;
};

struct Columns {
  std::vector<Column> columns;
  Index rows = 0;
  bool is_table = false;
  std::vector<std::shared_ptr<const arrow::Array>> arrays;  // keeps Arrow's memory alive
  py::object sources;                                       // and any other

  // The positions in each column. A table with lists in it is never read.
  Index length() const { return is_table ? rows : rows * columns[0].encoding.span; }
};

// Where to cut the positions and the columns, so that each block lies in place or is a small copy.
// Only a copy can have `several_columns`.
py::tuple block_cuts(const Columns& table, bool several_columns);

// A block's values, hidden, bitmap and omit_nan, as in a Piece.
py::tuple read_block(py::handle columns, Index first, Index last, Index left, Index right);

}  // namespace pkafast
