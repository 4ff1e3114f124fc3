// The fields of a cell in a state array: Moments (or, at order 1, a Total), then perhaps Extrema.
#pragma once

#include "bindings.hpp"
#include "pkafast/extrema.hpp"
#include "pkafast/moments.hpp"
#include "pkafast/total.hpp"
#include "plan/request.hpp"
#include "states/cells.hpp"
#include "summaries/cells.hpp"

namespace pkafast {

inline Layout layout_of(py::handle layout) {
  const auto [order, extrema] = layout.cast<std::pair<int, bool>>();
  return {order, extrema};
}

inline StateKind kind_for(Statistic statistic, const Request& request) {
  const bool plain_mean = statistic == Statistic::mean && !request.inputs[kWeights].data;
  return plain_mean ? StateKind::total : StateKind::moments2;
}

// Writes layout.fields() * request.output.cells doubles.
Findings summarize(Request& request, Layout layout, double* states);

// Throws, and changes nothing, if a cell cannot hold the result.
void merge_cells(double* target, const double* source, Layout layout, Index cells);

void decay_cells(double* states, Index cells, int order, double factor);

}  // namespace pkafast
