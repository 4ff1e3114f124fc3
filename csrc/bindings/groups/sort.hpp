// The argument `by`, which makes each label's rows a series of their own.
#pragma once

#include "groups/row_keys.hpp"
#include "groups/row_sorter.hpp"

namespace pkafast {

// There is a label for each of at most RowSorter::kMostRows rows.
SortedRows sort_by_label(const Data& labels, RowSorter& sorter);

}  // namespace pkafast
