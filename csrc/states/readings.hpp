// The statistics that are read from moments.
#pragma once

#include "states/cells.hpp"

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
    if (!reliability || ddof == 0) return checked_divisor(degrees_of_freedom(state, ddof), ddof);
    // weights.hpp explains what a negative field holds.
    const double kept = state.sum_of_weights_squared, typical = kept / weight;
    const double whole = kept < 0 ? (1 - ddof) * weight : weight + state.weight.low;
    const double divisor = (whole - ddof * typical) + ddof * regained;
    return divisor > negligible * __builtin_fabs(typical) ? divisor : kNan;
  }
};

enum class Reading {
  mean,
  variance,
  deviation,
  count,
  weight,
  divisor,
  squares,
  error,
  moment,
  skew,
  kurtosis,
  minimum,
  maximum
};

// Of the first three, which the kernels can write.
inline Statistic statistic_of(Reading reading) {
  if (reading == Reading::mean) return Statistic::mean;
  return reading == Reading::variance ? Statistic::variance : Statistic::deviation;
}

inline Reading reading_of(Statistic statistic) {
  if (statistic == Statistic::mean) return Reading::mean;
  return statistic == Statistic::deviation ? Reading::deviation : Reading::variance;
}

struct Query {
  Reading reading;
  Divisor divisor = {};
  // The highest moment that is needed.
  int order = 0;
  bool bias = true, fisher = true;
};

double read_rarely(const double* cell, Index stride, Layout layout, const Query& query);

// Every order begins with the fields of order 2.
PKAFAST_INLINE double read_cell(const double* cell, Index stride, Layout layout,
                                const Query& query) {
  if (layout.order == 1 || query.reading > Reading::deviation)
    return read_rarely(cell, stride, layout, query);
  const auto state = load_cell<Moments<>>(cell, stride);
  if (query.reading == Reading::mean) return mean(state);
  const double spread = state.central_sums[0].high / query.divisor.of(state);
  return query.reading == Reading::variance ? spread : __builtin_sqrt(spread);
}

// Writes a double for each cell, or for the count, an int64.
void read_cells(const CellView& cells, const Query& query, void* results);

[[noreturn]] __attribute__((cold)) void refuse_moment(int wanted, int kept);

PKAFAST_INLINE void require_kept(Layout layout, const Query& query) {
  if (query.order > layout.order) refuse_moment(query.order, layout.order);
  if (query.reading >= Reading::minimum && !layout.extrema)
    refuse("the minimum and maximum are kept only with extrema=True");
}

}  // namespace pkafast
