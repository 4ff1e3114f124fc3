// A few rows and columns of a table as adjacent doubles, row after row.
#pragma once

#include "tables/table.hpp"
#include "walk/scratch.hpp"
#include "walk/weights.hpp"

namespace pkafast {
namespace {

struct Extent {
  Index row, rows, column, columns;

  Index size() const { return rows * columns; }
  Rectangle area(const ColumnGroup& group, int role) const {
    const Index row_stride = group.rows.stride[role], column_stride = group.columns.stride[role];
    const Index offset = group.inputs[role].start + row * row_stride + column * column_stride;
    if (columns == 1) return {offset, 1, 0, rows, row_stride, rows};
    return {offset, rows, row_stride, columns, column_stride, columns};
  }
};

// Calls visit(extent) for tiles of at most `size` values, which follow the way the table lies.
template <class Visit>
PKAFAST_INLINE void in_tiles(const ColumnGroup& group, Index size, Index least_rows, Visit visit) {
  const Index down = group.rows.stride[kValues], across = group.columns.stride[kValues];
  if (down * down < across * across) least_rows = larger(least_rows, 32);
  const Index width =
      smaller(group.columns.length, size / smaller(least_rows, larger(1, group.rows.length)));
  const Index height = size / larger(1, width);
  for (Index column = 0; column < group.columns.length; column += width) {
    for (Index row = 0; row < group.rows.length; row += height) {
      visit(Extent{row, smaller(height, group.rows.length - row), column,
                   smaller(width, group.columns.length - column)});
    }
  }
}

class Tile {
 public:
  const double* values;
  const double* low;  // what the doubles could not hold, or null

  void read(const ColumnGroup& group, const Extent& extent) {
    const Operand& input = group.inputs[kValues];
    const Rectangle area = flattened(extent.area(group, kValues));
    low = nullptr;
    if (input.type == Type::float64 && !input.byte_swapped && area.rows == 1 &&
        area.column_stride == 8) {
      values = reinterpret_cast<const double*>(input.data + area.offset);
      return;
    }
    double* copy = copy_.room_for(extent.size());
    values = copy;
    if (!convert(input, area, copy)) return;
    double* rest = rest_.room_for(extent.size());
    for (Index row = 0; row < area.rows; ++row) {
      const Rectangle line{area.offset + row * area.row_stride,
                           1,
                           0,
                           area.columns,
                           area.column_stride,
                           area.columns};
      convert_centred(input, line, copy + row * area.pitch, 1, rest + row * area.pitch);
    }
    for (Index i = 0; i < extent.size(); ++i) rest[i] = is_finite(copy[i]) ? rest[i] : 0;
    low = rest;
  }

 private:
  Scratch<double, 512> copy_;
  Scratch<double, 8> rest_;
};

}  // namespace
}  // namespace pkafast
