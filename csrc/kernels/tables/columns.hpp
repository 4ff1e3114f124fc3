// Reads a stretch of a table's rows into buffers of doubles.
#pragma once

#include "tables/table.hpp"
#include "walk/weights.hpp"

namespace pkafast {
namespace {

// `count` rows of one column, as a single line.
PKAFAST_INLINE Rectangle column_area(const ColumnGroup& group, int role, Index column, Index row,
                                     Index count) {
  const Index offset = group.inputs[role].start + row * group.rows.stride[role] +
                       column * group.columns.stride[role];
  return {offset, 1, 0, count, group.rows.stride[role], count};
}

bool is_weighted(const ColumnGroup& group) {
  for (int role = kWeights; role < kInputs; ++role) {
    if (group.inputs[role].data) return true;
  }
  return false;
}

// The column where it lies, if it is adjacent doubles that all count once. Otherwise null.
const double* plain_column(const ColumnGroup& group, Index column) {
  const Operand& values = group.inputs[kValues];
  if (values.type != Type::float64 || values.byte_swapped || group.rows.stride[kValues] != 8 ||
      is_weighted(group))
    return nullptr;
  return reinterpret_cast<const double*>(values.data + values.start +
                                         column * group.columns.stride[kValues]);
}

// Returns whether `low` was filled with what the doubles in `values` could not hold.
bool read_values(const ColumnGroup& group, Index column, Index row, Index count, double* values,
                 double* low) {
  const Rectangle area = column_area(group, kValues, column, row, count);
  if (!convert(group.inputs[kValues], area, values)) return false;
  convert_centred(group.inputs[kValues], area, values, 1, low);
  return true;
}

// Returns false, writing nothing, if the column has neither weights nor masks.
bool read_weights(const ColumnGroup& group, Index column, Index row, Index count, double* weights) {
  if (!is_weighted(group)) return false;
  gather_weights(
      group.inputs, [&](int role) { return column_area(group, role, column, row, count); },
      weights);
  return true;
}

// Each column of the group becomes a line. Returns what convert does.
bool transpose_group(const ColumnGroup& group, Index row, Index count, double* lines, Index pitch) {
  const Index row_stride = group.rows.stride[kValues], width = group.columns.length;
  // A wide row-major table goes a few rows at a time, so that each cache line is fetched once.
  const Index step = width > 4 && (row_stride > 8 || row_stride < -8) ? 64 : count;
  bool inexact = false;
  for (Index done = 0; done < count; done += step) {
    const Rectangle area{(row + done) * row_stride,   width,      group.columns.stride[kValues],
                         smaller(step, count - done), row_stride, pitch};
    inexact |= convert(group.inputs[kValues], area, lines + done);
  }
  return inexact;
}

// A row's weight is zero if it is missing in any column. `lines` holds the values. Returns null if
// every row counts once.
const double* weigh_rows(const Table& table, Index row, Index count, const double* lines,
                         Index pitch, double* weights) {
  const ColumnGroup& first = table.groups[0];
  bool weighted = first.inputs[kWeights].data;
  if (weighted)
    convert(first.inputs[kWeights], column_area(first, kWeights, 0, row, count), weights);
  for (const ColumnGroup* group = table.groups; group < table.groups + table.group_count; ++group) {
    for (Index column = 0; column < group->columns.length; ++column) {
      const double* const line = lines;
      lines += pitch;
      const auto area_of = [&](int role) { return column_area(*group, role, column, row, count); };
      weighted = apply_masks(group->inputs, area_of, weighted, weights);
      if (!group->omit_nan) continue;
      Index nans = 0;
      for (Index i = 0; i < count; ++i) nans += line[i] != line[i];
      if (nans == 0) continue;
      if (!weighted) fill(area_of(kValues), 1, weights);
      weighted = true;
      for (Index i = 0; i < count; ++i)
        weights[i] = ((line[i] != line[i]) & (weights[i] > 0)) ? 0 : weights[i];
    }
  }
  return weighted ? weights : nullptr;
}

}  // namespace
}  // namespace pkafast
