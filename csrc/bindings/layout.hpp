// The fields of a cell in a state array: Moments (or, at order 1, a Total), then perhaps Extrema.
#pragma once

#include "bindings.hpp"
#include "pkafast/extrema.hpp"
#include "pkafast/moments.hpp"
#include "pkafast/total.hpp"
#include "plan/request.hpp"
#include "states/cells.hpp"
#include "states/orders.hpp"

namespace pkafast {

struct Layout {
  int order;
  bool extrema;

  static Layout of(py::handle layout) {
    const auto [order, extrema] = layout.cast<std::pair<int, bool>>();
    return {order, extrema};
  }

  StateKind kind() const {
    if (order == 1) return StateKind::total;
    return with_moments(order, [](auto empty) { return kind_of(empty); });
  }
  Index moment_fields() const {
    if (order == 1) return kDoublesIn<Total<>>;
    return with_moments(order, [](auto empty) { return kDoublesIn<decltype(empty)>; });
  }
  Index fields() const { return moment_fields() + (extrema ? kDoublesIn<Extrema<>> : 0); }
};

inline StateKind kind_for(Statistic statistic, const Request& request) {
  const bool plain_mean = statistic == Statistic::mean && !request.inputs[kWeights].data;
  return plain_mean ? StateKind::total : StateKind::moments2;
}

// Writes layout.fields() * request.output.cells doubles.
Findings summarize(Request& request, Layout layout, double* states);

// Throws if the count or the weight of a merged state would overflow.
template <int Order>
PKAFAST_INLINE void check_capacity(const Moments<Order>& state, std::int64_t count, double weight) {
  if (state.count > INT64_MAX - count) throw py::value_error("the count would pass 2**63 - 1");
  if (!is_finite(state.weight.high + weight))
    throw py::value_error("the sum of the weights overflows float64");
}

// The same for two arrays of states.
void check_capacity(const double* a, const double* b, Index cells);

// Throws, and changes nothing, if a cell cannot hold the result.
void merge_cells(double* target, const double* source, Layout layout, Index cells);

void decay_cells(double* states, Index cells, int order, double factor);

}  // namespace pkafast
