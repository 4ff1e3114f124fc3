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

}  // namespace

Placed placed_weights(const Data& given, const Data& values, const Axes& axes) {
  if (!given) return {};
  Placed weights{given, {}};
  if (!place_by_name(given, values, weights.places))
    weights.places = usual_places(given, values, axes);
  require_fitting_weights(given, values, weights.places, axes);
  return weights;
}

Placed placed_on_rows(const Data& weights, Index rows) {
  if (!weights) return {};
  require_weights_of_rows(weights, rows);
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
  return as_tuple(placed_weights(Data::outlined(weights), values, values.axes(axes)).places);
}

py::object places_like_numpy(py::handle name, py::handle argument, py::handle values) {
  const auto text = name.cast<std::string>();
  return as_tuple(
      placed_like_numpy(text.c_str(), Data::outlined(argument), Data::outlined(values)).places);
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
