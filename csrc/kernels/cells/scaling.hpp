// Values less their cell's mean, over its deviation.
#pragma once

#include "pkafast/moments.hpp"
#include "plan/request.hpp"

namespace pkafast {

// The square of what centred values are divided by. A single value has no spread, whatever the
// divisor, and without any the values are only centred.
template <class T>
static PKAFAST_INLINE T square_of_scale(const Moments<2, T>& state, T variance, double eps) {
  const T square = (state.central_sums[0].high == 0 ? T{} : variance) + eps;
  return square == 0 ? filled<T>(1) : square;
}

template <class T = double>
struct Scale {
  T high, low, deviation;
};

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
  // If so, each cell is a Scale and not its Moments.
  bool has_scales = false;
  double ddof, eps;
  // Only a caller that lays out the scales may set this.
  bool reliability = false;
  // The axis with the shortest stride comes first. There are at least two.
  int rank = 0;
  ScaledAxis axes[kMaxAxes + 2];
};

}  // namespace pkafast
