// Statistics read from arrays of states.
#pragma once

#include "summaries/readings.hpp"

namespace pkafast {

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
