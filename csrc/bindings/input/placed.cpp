#include "input/placed.hpp"

namespace pkafast {
namespace {

bool place_by_name(const Data& argument, const Data& values, Axes& places) {
  if (argument.dims().is_none() || values.dims().is_none()) return false;
  for (py::handle name : argument.dims()) {
    if (!values.dims().contains(name)) return false;
  }
  return places = values.axes(argument.dims()), true;
}

bool fits(const Data& argument, const Data& values, const Axes& places, bool may_broadcast = true) {
  bool fit = argument.rank() == places.count;
  for (int own = 0; fit && own < places.count; ++own) {
    const Index length = argument.length(own);
    fit = length == values.length(places.order[own]) || (may_broadcast && length == 1);
  }
  return fit;
}

}  // namespace

Placed placed_weights(const Data& given, const Data& values, const Axes& axes) {
  if (!given) return {};
  Placed weights{Data(given).whole(), {}};
  const Data& data = weights.data;
  if (!place_by_name(data, values, weights.places) && data.rank() > 0) {
    const Axes all = Axes::range(0, values.rank());
    weights.places =
        !fits(data, values, all, false) && fits(data, values, axes, false) ? axes : all;
  }
  if (!fits(data, values, weights.places)) {
    bad_value("weights of shape {} fit neither values of shape {} nor their reduced axes {}",
              as_tuple(data.shape()), as_tuple(values.shape()), axes.tuple());
  }
  return weights;
}

Placed placed_on_rows(const Data& weights, Index rows) {
  if (!weights) return {};
  if (weights.rank() > 1 || (weights.rank() && weights.length(0) != 1 && weights.length(0) != rows))
    bad_value("weights of shape {} are not one for each of {} rows", as_tuple(weights.shape()),
              rows);
  return {weights, Axes::range(0, weights.rank()), true};
}

Placed placed_like_numpy(const Data& argument, const Data& values) {
  if (!argument) return {};
  Placed placed{argument, {}};
  if (!place_by_name(argument, values, placed.places))
    placed.places = Axes::range(std::max(0, values.rank() - argument.rank()), values.rank());
  if (!fits(argument, values, placed.places)) {
    bad_value("{} of shape {} does not broadcast to {}", argument.name, as_tuple(argument.shape()),
              as_tuple(values.shape()));
  }
  return placed;
}

bool is_blank(const Data& values, const Data& weights) {
  for (int axis = 0; axis < values.rank(); ++axis) {
    if (values.length(axis) > 0) return false;
  }
  // The weights must still make sense.
  return values.rank() > 0 && (placed_weights(weights, values, Axes::range(0, 1)), true);
}

}  // namespace pkafast
