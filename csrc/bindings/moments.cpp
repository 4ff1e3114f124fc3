// Arrays of Moments: making, merging and ageing them. Each is float64, shaped (fields, *cells).
#include "calls/gil.hpp"
#include "input/arrays.hpp"
#include "isa/dispatch.hpp"
#include "layout.hpp"
#include "pkafast/float_mode.hpp"

namespace pkafast {

Findings summarize(Request& request, Layout layout, double* states) {
  request.kind = layout.kind();
  request.output.data = states;
  const Findings findings = reduce_interruptibly(request);
  if (layout.extrema) {
    request.kind = StateKind::extrema;
    request.output.data = states + layout.moment_fields() * request.output.cells;
    reduce_interruptibly(request);
  }
  return findings;
}

void merge_cells(double* target, const double* source, Layout layout, Index cells) {
  const DefaultFloatMode mode;
  if (layout.order > 1) check_capacity(target, source, cells);
  kernels().merge_cells(layout.kind(), target, source, cells);
  if (layout.extrema) {
    const Index offset = layout.moment_fields() * cells;
    kernels().merge_cells(StateKind::extrema, target + offset, source + offset, cells);
  }
}

void decay_cells(double* states, Index cells, int order, double factor) {
  const DefaultFloatMode mode;
  kernels().decay_cells(states, cells, order, factor);
}

namespace {

Findings summarize_piece(py::handle piece, AxisSet axes, py::handle layout, double scale,
                         py::handle out) {
  Request request;
  set_piece(request, piece, axes);
  request.scale = scale;
  const Layout fields = layout_of(layout);
  const Doubles states(out);
  require_size(states.size, fields.fields() * request.output.cells);
  return summarize(request, fields, states.data);
}

void merge_into(py::handle target_array, py::handle source_array, py::handle fields) {
  const Layout layout = layout_of(fields);
  const Doubles target(target_array), source(source_array);
  require_size(source.size, target.size);
  merge_cells(target.data, source.data, layout, target.size / layout.fields());
}

void decay(py::handle array, py::handle fields, double factor) {
  const Layout layout = layout_of(fields);
  const Doubles states(array);
  decay_cells(states.data, states.size / layout.fields(), layout.order, factor);
}

}  // namespace

void register_moments(py::module_& module) {
  module.def("summarize", summarize_piece);
  module.def("merge_into", merge_into);
  module.def("decay", decay);
  module.def("moment_fields", [](int order) { return Layout{order, false}.fields(); });

  module.attr("SAW_NAN") = +kSawNan;
  module.attr("SAW_INFINITY") = +kSawInfinity;
  module.attr("BAD_WEIGHT") = +kBadWeight;
  module.attr("OUT_OF_RANGE") = +kOutOfRange;
  module.attr("TOO_FEW") = +kTooFew;
  module.attr("MEAN") = static_cast<int>(Statistic::mean);
  module.attr("VARIANCE") = static_cast<int>(Statistic::variance);
  module.attr("DEVIATION") = static_cast<int>(Statistic::deviation);
  module.attr("MEAN_AND_VARIANCE") = static_cast<int>(Statistic::mean_and_variance);
}

}  // namespace pkafast
