// Values less their cell's mean, over its deviation.
#pragma once

#include "plan/request.hpp"

namespace pkafast {

// Strides are in bytes for the values and the results, and in doubles for the states.
struct ScaledAxis {
  Index length, value, result, cell;
};

struct Scaling {
  Operand values;
  char* results;
  bool float32;
  const double* states;
  Index field_stride;
  double ddof, eps;
  // The axis with the shortest stride comes first. There are at least two.
  int rank = 0;
  ScaledAxis axes[kMaxAxes + 2];
};

}  // namespace pkafast
