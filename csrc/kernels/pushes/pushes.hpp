// Observations that are merged straight into their cells, with no summary in between. That suits a
// batch with few observations for each cell, such as one video frame.
#pragma once

#include "tables/table.hpp"

namespace pkafast {

// Where observations go: states laid out as Output describes, with `cells` in each field.
struct PushTarget {
  double* states;
  Index cells;
  int order;
  bool extrema;
  double weight;  // of every value, unless the input has weights
  // If given, row i goes to the states that lie codes[i] * group_stride further on, or if that is
  // negative, to none.
  const std::int32_t* codes = nullptr;
  Index group_stride = 0;
  // If not zero, this many doubles past its state each cell has pending_fields, in which values
  // gather until Kernels::settle_pending.
  Index pending = 0;
  bool weighted = false;
};

// The powers and the count, and perhaps the weight and its two products.
static constexpr Index pending_fields(int order, bool weighted) { return order + 1 + 3 * weighted; }

// A request as tables whose columns are neighbouring cells. Their rows are the observations, or if
// there is only one of those, more cells.
class Slabs {
 public:
  struct Slab {
    ColumnGroup values;
    Index first_cell;
  };

  // `by_row` makes the first axis the rows even if it has length 1.
  Slabs(const Request& request, bool by_row);

  // False if the observations do not lie along one axis.
  bool is_possible() const { return is_possible_; }
  Index count() const { return count_; }
  Slab at(Index index) const;

 private:
  ColumnGroup first_;
  Axis outer_[kMaxAxes];
  int outer_rank_ = 0;
  Index count_ = 1;
  bool is_possible_ = true;
};

// The request's Slabs must be possible. A bad weight may leave the states half changed.
Findings push(const Request& request, const PushTarget& target);

}  // namespace pkafast
