// Statistics read from arrays of states.
#pragma once

#include "input/arrays.hpp"

namespace pkafast {

struct Divisor {
  double ddof = 0;
  // If so, each degree of freedom takes the typical weight, less `regained`.
  bool reliability = false;
  double regained = 0;

  // What a sum of squares is divided by, or NaN unless that exceeds rounding.
  PKAFAST_INLINE double of(const Moments<>& state) const {
    const double weight = state.weight.high, negligible = negligible_divisor(ddof);
    if (!(weight > 0)) return kNan;
    if (!reliability || ddof == 0) {
      const double divisor = degrees_of_freedom(state, ddof);
      return divisor > negligible ? divisor : kNan;
    }
    // weights.hpp explains what a negative field holds.
    const double kept = state.sum_of_weights_squared, typical = kept / weight;
    const double whole = kept < 0 ? (1 - ddof) * weight : weight + state.weight.low;
    const double divisor = (whole - ddof * typical) + ddof * regained;
    return divisor > negligible * __builtin_fabs(typical) ? divisor : kNan;
  }
};

// Statistic::state stands for the divisor itself. Every order begins with the fields of order 2.
template <Statistic S>
PKAFAST_INLINE double statistic_of(const Moments<>& state, const Divisor& divisor) {
  if (S == Statistic::mean) return mean(state);
  if (S == Statistic::state) return divisor.of(state);
  const double spread = state.central_sums[0].high / divisor.of(state);
  return S == Statistic::variance ? spread : __builtin_sqrt(spread);
}

// A new array in the shape of the cells. Past its first two axes, `states` must be contiguous.
py::object report_cells(PyArrayObject* states, Statistic statistic, const Divisor& divisor);

}  // namespace pkafast
