#include "api/arrays.hpp"

namespace pkafast {

bool ArrayView::join_axes(Run& run) const {
  if (rank() == 0) return false;
  const int last = rank() - 1;
  const bool is_reversed = stride(0) > stride(last);
  const Index step = stride(is_reversed ? last : 0);
  Index count = 1;
  for (int i = 0; i <= last; ++i) {
    const int axis = is_reversed ? last - i : i;
    if (step <= 0 || length(axis) < 1 || stride(axis) != count * step) return false;
    count *= length(axis);
  }
  run.lay_along(count, step);
  return true;
}

int checked_axis(Index axis, int rank) {
  if (axis >= -rank && axis < rank) return axis < 0 ? axis + rank : axis;
  throw BadAxis("axis " + std::to_string(axis) + " is out of bounds for array of dimension " +
                std::to_string(rank));
}

Axes axes_of(ArrayView values, const Index* axis) {
  checked_within("the number of axes", values.rank(), 0, kMaxAxes);
  if (!axis) return Axes::range(0, values.rank());
  const int only = checked_axis(*axis, values.rank());
  return Axes::range(only, only + 1);
}

void fill_request(Request& request, ArrayView values, const Axes& axes,
                  const pkafast_array* given_weights) {
  request.inputs[kValues] = values.operand();
  request.rank = values.rank();
  for (int i = 0; i < request.rank; ++i) {
    const Index length = checked_within("the number of values", values.length(i), 0);
    request.axes[i] = {length, {values.stride(i)}, axes.has(i)};
  }
  lay_out_cells(request);
  if (!given_weights) return;

  const ArrayView weights(given_weights);
  const Axes places = usual_places(weights, values, axes);
  require_fitting_weights(weights, values, places, axes);
  request.inputs[kWeights] = weights.operand();
  for (int own = 0; own < places.count; ++own) {
    if (weights.length(own) != 1)
      request.axes[places.order[own]].stride[kWeights] = weights.stride(own);
  }
}

}  // namespace pkafast
