// The argument `by`, which makes each label's rows a series of their own.
#pragma once

#include "groups/row_keys.hpp"
#include "groups/row_sorter.hpp"

namespace pkafast {

struct SortedLabels {
  SortedRows rows;
  // The decoded keys of each label in turn, if there is any, and their nesting.
  std::vector<KeySource> keys;
  py::object nesting;
};

// There is a label for each of at most RowSorter::kMostRows rows. The heading gains any unit.
SortedLabels sort_by_label(const Data& labels, RowSorter& sorter, py::object* heading = nullptr);

}  // namespace pkafast
