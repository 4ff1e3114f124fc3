// Summarises a block whose cells each lie along memory: whole arrays, and the rows of a C table.
#pragma once

#include "simd/strips.hpp"
#include "walk/block.hpp"

namespace pkafast {
namespace {

template <class Reducer, class Source>
PKAFAST_OUTLINE void summarize_runs(const Runs<Source>& strip, typename Reducer::State& state,
                                    Findings& findings) {
  const Vec pivot = Reducer::pivot(strip);
  const auto sums = strip.template sum<typename Reducer::template Sums<Source::kMode>>(pivot);
  Reducer::settle(strip, pivot, sums, state, findings);
}

// Copies one cell's values as doubles. If that would lose digits and it may `centre` them, it takes
// an origin off them, and returns true.
bool buffer_line(const Operand& input, const Rectangle& area, const double* weights, bool centre,
                 double* values, double& origin) {
  if (!convert(input, area, values) || !centre) return false;
  origin = choose_origin(values, weights, area.rows * area.columns, 1);
  convert_centred(input, area, &origin, 0, values);
  return true;
}

// Copies what cannot be loaded in place. Returns whether the values were centred on `origins`.
bool buffer_runs(const Plan& plan, Place place, bool centre, Buffers& buffers, FloatLines& lines,
                 double* origins) {
  const Request& request = *plan.request;
  const Index length = place.inner * place.outer;
  double* values = buffers.values.room_for(length * place.cells);
  double* weights = plan.weighted ? buffers.weights.room_for(length * place.cells) : nullptr;
  const auto area_of = [&](int role) {
    return Rectangle{place.offset[role],
                     place.outer,
                     plan.reduced[1].axis.stride[role],
                     place.inner,
                     plan.reduced[0].axis.stride[role],
                     place.inner};
  };
  if (weights) lines.take_weights(weights, length);
  if (!plan.values_in_place) lines.take_values(values, length);

  bool centred = false;
  for (Index cell = 0; cell < place.cells; ++cell) {
    if (weights) gather_weights(request.inputs, area_of, weights);
    if (!plan.values_in_place) {
      centred |= buffer_line(request.inputs[kValues], area_of(kValues), weights, centre, values,
                             origins[cell]);
      origins[cell] *= request.scale;
      scale_values(values, length, request.scale);
    }
    place.advance(plan.kept[0].axis, 1);
    values += length;
    if (weights) weights += length;
  }
  return centred;
}

template <class Reducer>
struct RunWalk {
  using State = typename Reducer::State;

  static Index states_for(const Plan&, Index cells) { return vectors_for(cells); }

  static void summarize(const Plan& plan, Place block, Buffers& buffers, State* states,
                        Findings& findings) {
    const Index length = block.inner * block.outer;
    if (plan.bitmap_in_place) {
      const Request& request = *plan.request;
      const BitmapSource source{request.inputs[kValues].data + block.offset[kValues],
                                request.inputs[kValid].data, block.offset[kValid],
                                request.omit_nan};
      return summarize_runs<Reducer>(Runs<BitmapSource>{source, length, 1}, *states, findings);
    }
    const bool in_place = plan.in_place();
    for (Index left = block.cells; left > 0; left -= kLanes) {
      block.cells = smaller(kLanes, left);
      FloatLines lines(plan, block, plan.kept[0].axis);
      double origins[kLanes] = {};
      const bool centred =
          !in_place && buffer_runs(plan, block, Reducer::kCentres, buffers, lines, origins);
      lines.with_source<Reducer::kReadsSpaced>(plan.request->omit_nan, [&](auto source) {
        summarize_runs<Reducer>(Runs<decltype(source)>{source, length, block.cells}, *states,
                                findings);
      });
      if constexpr (Reducer::kCentres) {
        if (centred) Reducer::shift(*states, load(origins));
      }
      if (left > kLanes) block.advance(plan.kept[0].axis, kLanes);
      ++states;
    }
  }

  // Calls visit(state, first cell, lanes in use) for the finished states of a tile.
  template <class Visit>
  static PKAFAST_INLINE void deliver(const Plan&, Index cells, const State* states, Visit visit) {
    for (Index cell = 0; cell < cells; cell += kLanes) {
      visit(*states++, cell, smaller(kLanes, cells - cell));
    }
  }
};

}  // namespace
}  // namespace pkafast
