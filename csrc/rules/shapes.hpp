// How the shapes of a call's arrays must fit each other. An `Outline` is anything that has rank(),
// length(axis) and shape().
#pragma once

#include "rules/numbers.hpp"

namespace pkafast {

// A bit for each axis that is reduced.
using AxisSet = std::uint64_t;
constexpr AxisSet kAllAxes = ~AxisSet{0};

// Some axes of an array, in the order given.
struct Axes {
  int count = 0;
  AxisSet bits = 0;
  std::int8_t order[kMaxAxes];

  // Only the places in use are ever written or copied.
  Axes() {}
  Axes(const Axes& other) { *this = other; }
  Axes& operator=(const Axes& other) {
    count = other.count;
    bits = other.bits;
    for (int i = 0; i < count; ++i) order[i] = other.order[i];
    return *this;
  }

  // From `first` to before `last`.
  static Axes range(int first, int last) {
    Axes axes;
    for (int axis = first; axis < last; ++axis) axes.add(axis);
    return axes;
  }
  void add(int axis) {
    order[count] = axis;
    ++count;
    bits |= AxisSet{1} << axis;
  }
  bool has(int axis) const { return bits >> axis & 1; }
  bool starts_with_rows() const { return count > 0 && order[0] == 0; }
  Shape listed() const { return Shape(order, order + count); }
};

// Whether an argument's axes can lie along those places of the values.
template <class Outline>
bool fits(const Outline& argument, const Outline& values, const Axes& places,
          bool may_broadcast = true) {
  bool fit = argument.rank() == places.count;
  for (int own = 0; fit && own < places.count; ++own) {
    const Index length = argument.length(own);
    fit = length == values.length(places.order[own]) || (may_broadcast && length == 1);
  }
  return fit;
}

// Weights may be one number, have the shape of the reduced axes, or have as many axes as the values
// and broadcast to them.
template <class Outline>
Axes usual_places(const Outline& weights, const Outline& values, const Axes& reduced) {
  if (weights.rank() == 0) return {};
  const Axes all = Axes::range(0, values.rank());
  const bool follows_reduced =
      !fits(weights, values, all, false) && fits(weights, values, reduced, false);
  return follows_reduced ? reduced : all;
}

template <class Outline>
void require_fitting_weights(const Outline& weights, const Outline& values, const Axes& places,
                             const Axes& reduced) {
  if (fits(weights, values, places)) return;
  refuse("weights of shape " + shown(weights.shape()) + " fit neither values of shape " +
         shown(values.shape()) + " nor their reduced axes " + shown(reduced.listed()));
}

// One weight for all rows will do too.
template <class Outline>
void require_weights_of_rows(const Outline& weights, Index rows) {
  if (weights.rank() == 0) return;
  if (weights.rank() == 1 && (weights.length(0) == 1 || weights.length(0) == rows)) return;
  refuse("weights of shape " + shown(weights.shape()) + " are not one for each of " +
         std::to_string(rows) + " rows");
}

// Refuses what is not rows of at least one column.
template <class Outline>
void require_table(const Outline& values, const char* name) {
  if (values.rank() == 2 && values.length(1) > 0) return;
  const char* advice = "";
  if (values.rank() == 1) advice = ": for one row, use push";
  if (values.rank() == 3) advice = ": for several batches, call update for each";
  refuse(name + (" must have shape (rows, columns), not " + shown(values.shape())) + advice);
}

inline void require_same_width(Index now, Index so_far) {
  if (now == so_far) return;
  refuse("the new data has " + std::to_string(now) + " columns, but the data so far had " +
         std::to_string(so_far));
}

// Refuses cells that are not those kept so far. `for_one` is what to do with one observation.
inline void require_same_shape(const Shape& now, const Shape& so_far,
                               const char* for_one = "use push") {
  if (now == so_far) return;
  const bool advises = for_one && now.size() < so_far.size();
  const std::string advice = advises ? std::string(": for one observation, ") + for_one : "";
  refuse("the new data gives results of shape " + shown(now) + ", but the data so far gave shape " +
         shown(so_far) + advice);
}

}  // namespace pkafast
