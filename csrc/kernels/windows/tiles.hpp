// Stretches of lines that lie side by side: a vector for each step.
#pragma once

#include "walk/scratch.hpp"
#include "walk/transpose.hpp"
#include "windows/parts.hpp"

namespace pkafast {
namespace {

// Room for a tile of each series, or two if its values have a high and a low half.
template <int Count>
class Tiles {
 public:
  explicit Tiles(Index steps = 0) { make_room(steps); }

  // What they held is lost.
  void make_room(Index steps) {
    const Index pitch = steps + 2 * kLanes;
    for (int s = 0; s < Count; ++s) each[s] = room_.room_for(Count * pitch) + s * pitch;
    // A whole square of results is transposed, even if there are fewer steps.
    for (Index k = 0; k < kLanes; ++k) each[0][k] = Vec{};
  }

  // The tiles from a step on.
  struct View {
    Vec* each[Count];
    PKAFAST_INLINE void read(Index step, Vec* values) const {
      for (int s = 0; s < Count; ++s) values[s] = each[s][step];
    }
    PKAFAST_INLINE void read(Index step, Twofold<Vec>* values) const {
      for (int s = 0; s < Count / 2; ++s) values[s] = {each[2 * s][step], each[2 * s + 1][step]};
    }
  };
  View from(Index step) const {
    View view;
    for (int s = 0; s < Count; ++s) view.each[s] = each[s] + step;
    return view;
  }

  Vec* each[Count];

 private:
  Scratch<Vec, fitting_in<Vec>(12)> room_;
};

// Lays a line of doubles into each lane, in whole vectors of steps. Prefetches `ahead` bytes
// further on, unless that is 0.
PKAFAST_INLINE void transpose_in(const char* const* from, Index steps, Vec* tile, Index ahead) {
  for (Index k = 0; k < steps; k += kLanes) {
    Vec square[kLanes];
#pragma GCC unroll 8
    for (Index i = 0; i < kLanes; ++i) {
      if (ahead) prefetch(from[i] + 8 * k, ahead);
      square[i] = pkafast::load(from[i] + 8 * k);
    }
    transpose_square(square);
#pragma GCC unroll 8
    for (Index i = 0; i < kLanes; ++i) tile[k + i] = square[i];
  }
}

template <class Part>
using TilesFor = Tiles<Part::kSeries * kFields<typename Part::Value>>;

template <int Series, class Value>
PKAFAST_INLINE Mask are_present(const Value* values) {
  const Vec first = high_of(values[0]), last = high_of(values[Series - 1]);
  return (first == first) & (last == last);
}

// A part with one more row, where that is not missing.
template <class Part, class View>
PKAFAST_INLINE Part with_row(const Part& part, const View& tiles, Index step) {
  typename Part::Value values[Part::kSeries];
  tiles.read(step, values);
  return select_fields(are_present<Part::kSeries>(values), part.with(values), part);
}

}  // namespace
}  // namespace pkafast
