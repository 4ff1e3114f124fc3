// Summarises a block whose cells lie across memory, as the columns of a C table do, or are so short
// that it pays to transpose them.
#pragma once

#include "walk/block.hpp"
#include "walk/sweep.hpp"

namespace pkafast {
namespace {

// Copies what cannot be loaded in place, or everything if the block leaves part of a vector empty.
// Returns whether the values were centred on `origins`, which then has one for each folded column.
bool buffer_panel(const Plan& plan, const Place& place, bool centre, Buffers& buffers,
                  FloatLines& lines, double* origins) {
  const Request& request = *plan.request;
  const Index rows = place.inner, columns = place.cells;
  const Index pitch = plan.fold > 1 ? columns : larger(columns, kLanes);
  const bool short_of_rows = rows < plan.fold, padded = short_of_rows || pitch > columns;
  const Index size = larger(rows, plan.fold) * pitch;
  const auto area_of = [&](int role) {
    return Rectangle{place.offset[role],
                     rows,
                     plan.reduced[0].axis.stride[role],
                     columns,
                     plan.kept[0].axis.stride[role],
                     pitch};
  };
  const auto room_in = [&](auto& scratch, double padding) {
    double* buffer = scratch.room_for(size);
    if (padded) {
      for (Index i = 0; i < size; ++i) buffer[i] = padding;
    }
    return buffer;
  };

  double* weights = nullptr;
  if (plan.weighted || short_of_rows) {
    weights = room_in(buffers.weights, 0);
    gather_weights(request.inputs, area_of, weights);
    lines.take_weights(weights, pitch * plan.fold);
  }
  if (plan.values_in_place && !padded) return false;

  // Spare lanes of zeros would be checked for underflow. Ones are not, unless they are scaled.
  double* values = room_in(buffers.values, request.scale == 1 ? 1 : 0);
  lines.take_values(values, pitch * plan.fold);
  const bool centred = convert(request.inputs[kValues], area_of(kValues), values) && centre;
  if (centred) {
    for (Index c = 0; c < pitch; ++c) {
      origins[c] = choose_origin(values + c, weights ? weights + c : nullptr, rows, pitch);
    }
    convert_centred(request.inputs[kValues], area_of(kValues), origins, 1, values);
    for (Index c = pitch; c < pitch * plan.fold; ++c) origins[c] = origins[c - pitch];
    scale_values(origins, pitch * plan.fold, request.scale);
  }
  scale_values(values, size, request.scale);
  return centred;
}

template <class Reducer>
struct PanelWalk {
  using State = typename Reducer::State;
  // A narrow panel has fewer than kWidestVector columns, and folds to at most this many.
  static constexpr Index kFoldedWidth = kWidestVector * kWidestVector;

  static Index states_for(const Plan& plan, Index cells) { return vectors_for(cells * plan.fold); }

  static void summarize(const Plan& plan, Place block, Buffers& buffers, State* states,
                        Findings& findings) {
    const Index left_over = plan.fold > 1 && block.inner > plan.fold ? block.inner % plan.fold : 0;
    block.inner -= left_over;
    summarize_even(plan, block, buffers, states, findings);
    if (left_over == 0) return;
    block.advance(plan.reduced[0].axis, block.inner);
    block.inner = left_over;
    Scratch<State, fitting_in<State>(4)> room;
    State* const rest = room.room_for(states_for(plan, block.cells));
    summarize_even(plan, block, buffers, rest, findings);
    for (Index s = 0; s < states_for(plan, block.cells); ++s) states[s] = merge(states[s], rest[s]);
  }

  template <class Visit>
  static PKAFAST_INLINE void deliver(const Plan& plan, Index cells, State* states, Visit visit) {
    if (plan.fold > 1) unfold(plan.fold, cells, states);
    for (Index s = 0; s < vectors_for(cells); ++s) {
      visit(states[s], strip_start(s, cells), smaller(kLanes, cells));
    }
  }

 private:
  // The block's rows are a multiple of the fold, or fewer than one.
  static void summarize_even(const Plan& plan, const Place& block, Buffers& buffers, State* states,
                             Findings& findings) {
    const Index width = block.cells * plan.fold;
    const Index rows = plan.fold > 1 ? larger(1, block.inner / plan.fold) : block.inner;
    const bool in_place = plan.in_place() && width >= kLanes && block.inner >= plan.fold;
    FloatLines lines(plan, block, plan.reduced[0].axis, plan.fold);
    double origins[kPanelColumns];
    const bool centred =
        !in_place && buffer_panel(plan, block, Reducer::kCentres, buffers, lines, origins);
    lines.with_source<Reducer::kReadsSpaced>(plan.request->omit_nan, [&](auto source) {
      summarize_panel<Reducer>(source, rows, width, states, findings);
    });
    if constexpr (Reducer::kCentres) {
      if (centred) {
        for (Index s = 0; s < vectors_for(width); ++s) {
          Reducer::shift(states[s], load(origins + strip_start(s, width)));
        }
      }
    }
  }

  template <int Distance = kLanes / 2>
  static void merge_lanes(Index cells, State& state) {
    if (Distance < cells) return;
    state = merge(state,
                  from_fields<State>([&](int i) { return exchanged<Distance>(field(state, i)); }));
    if constexpr (Distance > 1) merge_lanes<Distance / 2>(cells, state);
  }

  // Merges the copies of each column that folding made, whose number is a power of two.
  static void unfold(Index fold, Index cells, State* states) {
    if (kLanes % cells == 0) {
      // Each lane keeps to one column, so this needs no trip through memory.
      for (Index half = cells * fold / kLanes / 2; half > 0; half /= 2) {
        for (Index s = 0; s < half; ++s) states[s] = merge(states[s], states[s + half]);
      }
      return merge_lanes(cells, *states);
    }
    Scratch<double, fitting_in<double>(4)> room;
    double* const fields = room.room_for(kFields<State> * kFoldedWidth);
    for (Index s = 0; s < cells * fold / kLanes; ++s) {
      store_fields(states[s], fields + s * kLanes, kFoldedWidth, 1, kLanes);
    }
    const Index lanes = smaller(kLanes, cells);
    for (Index s = 0; s < vectors_for(cells); ++s) {
      State copies[2 * kWidestVector];
      for (Index i = 0; i < fold; ++i) {
        copies[i] =
            load_fields<State>(fields + i * cells + strip_start(s, cells), kFoldedWidth, lanes);
      }
      for (Index half = fold / 2; half > 0; half /= 2) {
        for (Index i = 0; i < half; ++i) copies[i] = merge(copies[i], copies[i + half]);
      }
      states[s] = copies[0];
    }
  }
};

}  // namespace
}  // namespace pkafast
