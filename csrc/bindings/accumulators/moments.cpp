#include "accumulators/moments.hpp"

#include <cmath>

#include "calls/entry.hpp"
#include "input/observations.hpp"
#include "isa/dispatch.hpp"
#include "pushes/pushes.hpp"

namespace pkafast {

void MomentsState::update(py::handle given, py::handle weights) {
  const MaybeArray batch(given);
  const bool is_taken = weights.is_none() && take_run(batch.array());
  if (!is_taken) take_any(batch.object(), weights);
}

// Returns false, having done nothing, unless the batch is one block for the only cell.
PKAFAST_INLINE bool MomentsState::take_run(PyArrayObject* batch) {
  Run run;
  if (!has_shape || !moments.shape.empty() || backend != Backend::native) return false;
  if (!find_run(batch, policy, run) || !reduces_all(axis, batch)) return false;
  // Along an axis, one value is pushed.
  return (axis.is_none() || run.length > 1) && moments.add(run, policy);
}

__attribute__((noinline)) void MomentsState::take_any(py::handle batch, py::handle given_weights) {
  Argument values(batch);
  Argument weights = Argument::optional(given_weights);
  if (read_plainly(values, weights)) return take_batch({values.data, {}, weights.data});
  feed(*this, &MomentsState::take_batch,
       python::open_cells(values.for_opener(), given_weights, axis, heading));
}

void MomentsState::take_batch(const Opened& batch) {
  const Data& values = batch.values;
  if (is_blank(values, batch.weights)) return;
  const Axes axes = values.axes(axis);
  Reduction input(values, axes, policy, placed_weights(batch.weights, values, axes));
  take(input, batch.heading);
}

void MomentsState::take(Reduction& input, const py::object& theirs) {
  if (const double weight = weight_to_push(input)) return push_into_cells(input, weight, theirs);
  Findings findings = 0;
  Cells part = summarize(input, moments.layout, findings, 1, backend);

  py::object both = agreed(theirs);
  if (has_shape) require_same_shape(part.shape, moments.shape);
  // A batch of no values or no weight changes nothing, so it fixes no shape and no names either.
  if (input.size() == 0 || (input.weights.data && !part.has_weight())) return;
  if (has_shape) {
    moments.merge(part);
  } else {
    adopt(std::move(part));
  }
  heading = std::move(both);
}

// A frame or two go straight into their cells, since their summary would be many times their size.
// Returns their one weight if this is such input, and else 0.
double MomentsState::weight_to_push(Reduction& input) const {
  constexpr Index kManyCells = 4096, kMostObservations = 8;
  const Data& weights = input.weights.data;
  if (axis.is_none() || !has_shape || backend != Backend::native) return 0;
  if (input.kept != moments.shape || input.size() == 0) return 0;
  const Index most_observations = moments.count < kManyCells ? 1 : kMostObservations;
  if (input.size() > moments.count * most_observations) return 0;
  if (weights && (weights.is_container() || weights.rank() > 0)) return 0;
  const double weight = weights ? py::float_(held(weights.object())).cast<double>() : 1;
  // No such weight can make a finite sum overflow.
  const bool is_modest = weight > 0 && weight < 1e200;
  if (!is_modest || !input.is_whole(true)) return 0;
  return Slabs(input.request, false).is_possible() ? weight : 0;
}

void MomentsState::push_into_cells(Reduction& input, double weight, const py::object& theirs) {
  Request& request = input.request;
  request.inputs[kWeights] = {};
  if (policy == NanPolicy::raise) {
    Request all = request;
    Total<> total;
    for (int i = 0; i < all.rank; ++i) {
      all.axes[i].reduced = true;
      all.axes[i].stride[kOutput] = 0;
    }
    all.kind = StateKind::total;
    all.output = {&total};
    accepted(reduce(all), policy);
  }
  py::object both = agreed(theirs);
  moments.allow_for(input.size() / moments.count);
  push(request,
       {moments.data(), moments.count, moments.layout.order, moments.layout.extrema, weight});
  heading = std::move(both);
}

void MomentsState::merge(const CoreState& state) {
  const auto& other = static_cast<const MomentsState&>(state);
  require_same("axis", axis, other.axis);
  require_same("order", moments.layout.order, other.moments.layout.order);
  require_same("extrema", moments.layout.extrema, other.moments.layout.extrema);
  py::object both = agreed(other.heading);
  if (!other.has_shape) return;
  if (has_shape) {
    require_same_shape(other.moments.shape, moments.shape);
    moments.merge(other.moments);
  } else {
    adopt(other.moments);
  }
  heading = std::move(both);
}

py::object MomentsState::contents() {
  return py::make_tuple(py::object(heading), has_shape ? fields_of(moments.view()) : py::none());
}

void MomentsState::restore(const py::tuple& contents) {
  if (!contents[1].is_none() || has_shape) adopt(saved_cells(moments.layout, contents[1]));
  if (axis.is_none() && !moments.shape.empty()) bad_value("a shape is kept although axis is None");
}

namespace {

py::object new_moments(py::handle axis, py::handle order, py::handle extrema, py::handle policy,
                       py::handle backend) {
  const Layout layout{order.cast<int>(), is_true(extrema)};
  return new_state_object(std::make_unique<MomentsState>(held(axis), layout, nan_policy_of(policy),
                                                         backend_of(backend)));
}

py::object update_moments(py::handle self, py::handle batch, py::handle weights) {
  StateOf<MomentsState>(self)->update(batch, weights);
  return held(self);
}

__attribute__((noinline)) void push_observation(MomentsState& state, py::handle x,
                                                py::handle weight) {
  const DefaultFloatMode mode;
  Twofold<> value;
  if (is_plain_weight(weight) && state.axis.is_none() && read_number(x.ptr(), value))
    return push_number(state.moments.data(), state.moments.layout, state.policy, value,
                       finite_number("the weight", weight));
  const Data share = one_weight(weight);
  if (x.is_none() && !state.axis.is_none()) return;
  const Opened one = one_observation(x, share, {});
  if (state.axis.is_none()) require_number(one.values);
  Reduction input(one.values, {}, state.policy, {one.weights, {}});
  state.take(input, one.heading);
}

// Looking at the floating-point mode takes a sixth of a push, and no flushing touches a float of
// ordinary size.
py::object push_to_moments(py::handle self, py::handle x, py::handle weight) {
  const StateOf<MomentsState> state(self);
  const Layout layout = state->moments.layout;
  if (PyFloat_Check(x.ptr()) && PyFloat_CheckExact(weight.ptr()) &&
      PyFloat_AS_DOUBLE(weight.ptr()) == 1 && state->axis.is_none() && layout.order == 2 &&
      !layout.extrema) {
    const Moments<>& cell = only_cell<Moments<>>(state->moments.data());
    const double value = PyFloat_AS_DOUBLE(x.ptr());
    if (std::fabs(value) > 1e-100 && cell.count < INT64_MAX) {
      const Moments<> after = with_plain_value(cell, value);
      if (__builtin_expect(is_plain_push(cell, after), 1)) {
        // Copying it whole would read 16 bytes at once of what was just written 8 at a time.
        store_cell(after, state->moments.data());
        return held(self);
      }
    }
  }
  push_observation(*state, x, weight);
  return held(self);
}

py::object decay_moments(py::handle self, py::handle given) {
  const double factor = decay_factor(given);
  const StateOf<MomentsState> state(self);
  const Cells& cells = state->moments;
  decay_fields(cells.data(), cells.layout, cells.count, factor);
  return held(self);
}

py::object shape_of_moments(py::handle self) {
  const StateOf<MomentsState> state(self);
  return state->has_shape ? as_tuple(state->moments.shape) : py::none();
}

}  // namespace

void register_moments(py::module_& module) {
  define<new_moments>(module, "new_moments");
  define<update_moments>(module, "update_moments");
  define<push_to_moments, true>(module, "push_to_moments");
  define<decay_moments>(module, "decay_moments");
  define<shape_of_moments>(module, "shape_of_moments");
}

}  // namespace pkafast
