#include "input/opened.hpp"

namespace pkafast {

bool Argument::open() {
  if (PyArray_Check(given_.ptr())) return false;
  py::object opened = python::open_numbers(given_);
  if (PyTuple_CheckExact(opened.ptr())) {
    data = Data::described(opened);
    return true;
  }
  source_ = std::move(opened);
  given_ = source_;
  return false;
}

Opened Opened::from(py::handle opened) {
  enum Field { kOpenedValues, kOpenedBeside, kOpenedWeights, kOpenedHeading, kOpenedDress };
  return {Data::described(item_of(opened, kOpenedValues)),
          Data::described(item_of(opened, kOpenedBeside)),
          Data::described(item_of(opened, kOpenedWeights)), item_of(opened, kOpenedHeading),
          item_of(opened, kOpenedDress)};
}

Reduction opened_reduction(py::handle opened, NanPolicy policy) {
  enum Field { kOpenedValues, kOpenedAxes, kOpenedWeights, kOpenedMask };
  const Data values = Data::described(item_of(opened, kOpenedValues));
  const Axes axes = values.axes(item_of(opened, kOpenedAxes));
  const Data weights = Data::described(item_of(opened, kOpenedWeights));
  const Data where = Data::described(item_of(opened, kOpenedMask));
  // Each part of a stream brings its own weights.
  if (values.is_stream()) return Reduction(values, axes, policy, {weights, {}});
  return Reduction(values, axes, policy, placed_weights(weights, values, axes),
                   placed_like_numpy("where", where, values));
}

}  // namespace pkafast
