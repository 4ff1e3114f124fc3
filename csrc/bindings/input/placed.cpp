#include "input/placed.hpp"

#include "calls/entry.hpp"

namespace pkafast {
namespace {

bool place_by_name(const Data& argument, const Data& values, Axes& places) {
  if (argument.dims().is_none() || values.dims().is_none()) return false;
  for (py::handle name : argument.dims()) {
    if (!values.dims().contains(name)) return false;
  }
  places = values.axes(argument.dims());
  return true;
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
  Placed weights{given, {}};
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
  return {weights, Axes::range(0, weights.rank())};
}

Placed placed_like_numpy(const char* name, const Data& argument, const Data& values) {
  if (!argument) return {};
  Placed placed{argument, {}};
  if (!place_by_name(argument, values, placed.places))
    placed.places = Axes::range(std::max(0, values.rank() - argument.rank()), values.rank());
  if (!fits(argument, values, placed.places)) {
    bad_value("{} of shape {} does not broadcast to {}", name, as_tuple(argument.shape()),
              as_tuple(values.shape()));
  }
  return placed;
}

bool is_blank(const Data& values, const Data& weights) {
  for (int axis = 0; axis < values.rank(); ++axis) {
    if (values.length(axis) > 0) return false;
  }
  if (values.rank() == 0) return false;
  // The weights must still make sense.
  placed_weights(weights, values, Axes::range(0, 1));
  return true;
}

namespace {

// The same rules for the openers, which must know the places to compare the labels.
py::object places_of_weights(py::handle weights, py::handle outline, py::handle axes) {
  const Data values = Data::outlined(outline);
  return placed_weights(Data::outlined(weights), values, values.axes(axes)).places.tuple();
}

py::object places_like_numpy(py::handle name, py::handle argument, py::handle values) {
  const auto text = name.cast<std::string>();
  return placed_like_numpy(text.c_str(), Data::outlined(argument), Data::outlined(values))
      .places.tuple();
}

py::object is_blank_outline(py::handle values) {
  return py::bool_(is_blank(Data::outlined(values), {}));
}

}  // namespace

void register_placed(py::module_& module) {
  define<is_blank_outline>(module, "is_blank");
  define<places_of_weights>(module, "places_of_weights");
  define<places_like_numpy>(module, "places_like_numpy");
}

}  // namespace pkafast
