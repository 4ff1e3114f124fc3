// Arrays as the columns of a table.
#pragma once

#include "api/arrays.hpp"
#include "tables/table.hpp"

namespace pkafast {

// A number or a vector is one column. Values that lie `across` have a column in each row.
inline ColumnGroup columns_of(ArrayView values, bool lie_across) {
  ColumnGroup group{{values.operand()}, {1, {}, true}, {1, {}, false}, false};
  const bool is_turned = lie_across && values.rank() == 2;
  if (values.rank() > 0) group.rows = {values.length(is_turned), {values.stride(is_turned)}, true};
  if (values.rank() > 1)
    group.columns = {values.length(!is_turned), {values.stride(!is_turned)}, false};
  return group;
}

}  // namespace pkafast
