// Finds a block in the inputs and presents it as a Source, through buffers if it must.
#pragma once

#include "plan/plan.hpp"
#include "simd/source.hpp"
#include "walk/scratch.hpp"
#include "walk/weights.hpp"

namespace pkafast {
namespace {

// A tile, or a block of one: its offset in every operand, and its extent along kept[0], reduced[0]
// and reduced[1].
struct Place {
  Index offset[kRoles];
  Index cells, inner, outer;

  PKAFAST_INLINE void advance(const Axis& axis, Index positions) {
    for (int role = 0; role < kRoles; ++role) offset[role] += positions * axis.stride[role];
  }

  // Moves to step number `index` of a grid, and reports the extent along its first two axes.
  PKAFAST_INLINE void enter(const Cut* cuts, int rank, Index index, Index& first, Index& second) {
    for (int i = 0; i < rank; ++i) {
      const Cut& cut = cuts[i];
      const Index rest = i + 1 == rank ? 0 : index / cut.count;
      const Index position = (index - rest * cut.count) * cut.step;
      if (position) advance(cut.axis, position);
      if (i < 2) {
        const Index extent = smaller(cut.step, cut.axis.length - position);
        if (i == 0) {
          first = extent;
        } else {
          second = extent;
        }
      }
      index = rest;
    }
  }
};

PKAFAST_INLINE Place locate_tile(const Plan& plan, Index tile) {
  Place place{{}, 1, 1, 1};
  for (int role = 0; role < kRoles; ++role) place.offset[role] = plan.start[role];
  Index always_one;
  place.enter(plan.kept, plan.kept_rank, tile, place.cells, always_one);
  return place;
}

PKAFAST_INLINE Place locate_block(const Plan& plan, Place tile, Index block) {
  tile.enter(plan.reduced, plan.reduced_rank, block, tile.inner, tile.outer);
  return tile;
}

struct Buffers {
  Scratch<double, kRunBlock> values, weights;
};

// Lines of floats, wherever they ended up. There are no weights if that pointer is null.
struct FloatLines {
  const char* values;
  Index value_step;
  Index spacing;  // zero if the values are adjacent
  bool float32;
  const char* weights;
  Index weight_step;

  // The inputs themselves, a line for each position along `axis`.
  PKAFAST_INLINE FloatLines(const Plan& plan, const Place& place, const Axis& axis,
                            Index positions = 1) {
    const Operand* inputs = plan.request->inputs;
    values = inputs[kValues].data + place.offset[kValues];
    value_step = axis.stride[kValues] * positions;
    spacing = plan.spacing;
    float32 = inputs[kValues].type == Type::float32;
    weights = plan.weights_in_place ? inputs[kWeights].data + place.offset[kWeights] : nullptr;
    weight_step = axis.stride[kWeights] * positions;
  }

  void take_values(const double* buffer, Index pitch) {
    values = reinterpret_cast<const char*>(buffer);
    value_step = 8 * pitch;
    spacing = 0;
    float32 = false;
  }
  void take_weights(const double* buffer, Index pitch) {
    weights = reinterpret_cast<const char*>(buffer);
    weight_step = 8 * pitch;
  }

  template <bool MayBeSpaced, class Action>
  PKAFAST_INLINE void with_source(bool omit_nan, Action action) const {
    if constexpr (MayBeSpaced) {
      if (spacing) {
        return float32 ? action(SpacedSource<float>{values, value_step, spacing})
                       : action(SpacedSource<double>{values, value_step, spacing});
      }
    }
    if (weights) {
      action(Source<double, Mode::weighted>{values, value_step, weights, weight_step, omit_nan});
    } else if (omit_nan) {
      if (float32) {
        action(Source<float, Mode::omit_nan>{values, value_step});
      } else {
        action(Source<double, Mode::omit_nan>{values, value_step});
      }
    } else if (float32) {
      action(Source<float, Mode::plain>{values, value_step});
    } else {
      action(Source<double, Mode::plain>{values, value_step});
    }
  }
};

void scale_values(double* values, Index count, double scale) {
  if (scale == 1) return;
  for (Index i = 0; i < count; ++i) values[i] *= scale;
}

}  // namespace
}  // namespace pkafast
