// Lines weights, masks and means up with the values that they go with.
#pragma once

#include "input/data.hpp"

namespace pkafast {

// An argument, and for each of its axes that of the values along which it lies.
struct Placed {
  Placed() {}
  Placed(Data data, const Axes& places) : data(std::move(data)), places(places) {}

  Data data;
  Axes places;
};

// Named dimensions go where their names say, and others to their usual_places.
Placed placed_weights(const Data& weights, const Data& values, const Axes& axes);
// A weight for each row, or one for all.
Placed placed_on_rows(const Data& weights, Index rows);
// By name, or else along the last axes. Errors call it `name`.
Placed placed_like_numpy(const char* name, const Data& argument, const Data& values);

// Whether the values are like an empty list or frame, which says nothing about its shape.
bool is_blank(const Data& values, const Data& weights);

}  // namespace pkafast
