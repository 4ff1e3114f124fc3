// Input whose rows belong together, as for covariance and groups.
#pragma once

#include "cells/memory.hpp"
#include "pkafast/moments.hpp"
#include "plan/request.hpp"

namespace pkafast {

// Some adjacent columns of a table, which share a type and masks.
struct ColumnGroup {
  Operand inputs[kInputs];
  Axis rows, columns;
  bool omit_nan;
};

// The groups have equally many rows. The first column of the first holds the rows' weights.
struct Table {
  const ColumnGroup* groups;
  Index group_count;
  Index columns;
};

}  // namespace pkafast
