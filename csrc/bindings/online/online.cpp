// The methods of an Online.
#include "calls/entry.hpp"
#include "functions/expressions.hpp"
#include "input/observations.hpp"
#include "online/extend.hpp"

namespace pkafast {
namespace {

void require_series(const OnlineSettings& settings, Index given) {
  if (given == settings.series()) return;
  bad_type("{} takes {}, not {}: give any times or labels by keyword", settings.function,
           settings.series() == 1 ? "one series" : "two series", given);
}

py::object new_online(py::handle function, py::handle options) {
  const OnlineSettings settings(function.cast<std::string>(), held(options));
  return new_state_object(std::make_unique<OnlineState>(settings));
}

// Once a table has come, plain arrays are read as tables too.
py::handle axis_of_rows(const OnlineState& state) {
  const bool has_names = !item_of(state.heading, 0).is_none();
  return has_names && state.settings.axis().is_none() ? small_integers[0] : state.settings.axis();
}

py::object extend_online(py::handle self, py::handle series, py::handle times, py::handle by) {
  const StateOf<OnlineState> state(self);
  const OnlineSettings& settings = state->settings;
  require_series(settings, PyTuple_Size(series.ptr()));
  const py::object x = item_of(series, 0);
  const py::object y = settings.series() == 2 ? item_of(series, 1) : py::object();
  if (is_expression(x) || is_expression(y))
    bad_type("an Online needs the rows themselves, not an expression: pass a Series");
  Lines lines({x, y, times, by, axis_of_rows(*state), settings.span(), settings.span_name(), true});
  return extend(*state, {lines, x, times, [](py::object results) { return results; }});
}

// A step is a call with one row.
__attribute__((noinline)) py::object step_as_rows(OnlineState& state, py::handle x, py::handle y,
                                                  py::handle time, py::handle label) {
  const OnlineSettings& settings = state.settings;
  require_series(settings, y ? 2 : 1);
  if (time.is_none() && is_duration(settings.span()))
    bad_type("the {} is a duration, so a step needs a time", settings.span_name());
  bool has_container = false;
  const auto as_rows = [&](py::handle values) -> py::object {
    if (!values) return {};
    if (const Data plain = Data::plain(values)) return held(as_one_row(plain).object());
    has_container = true;
    return python::open_step(values, as_tuple(state.past.row_shape));
  };
  const py::object first = as_rows(x), second = as_rows(y);
  const py::object times = time.is_none() ? py::none() : py::object(py::make_tuple(time));
  const py::object by = label.is_none() ? py::none() : one_label(label);
  Lines lines(
      {first, second, times, by, small_integers[0], settings.span(), settings.span_name(), true});
  const auto only_row = [&](py::object results) -> py::object {
    py::object row = results[small_integers[0]];
    if (!PyArray_Check(row.ptr())) return py::float_(row.cast<double>());
    return has_container ? python::dressed_like(row, x, or_none(y)) : row;
  };
  return extend(state, {lines, x, times, only_row});
}

// Returns false, and changes nothing, unless all is plain and the label has a history.
PKAFAST_INLINE bool step_plainly(OnlineState& state, py::handle x, py::handle y, py::handle time,
                                 py::handle label, double& result) {
  const Past& past = state.past;
  if (!past.histories || !past.row_shape.empty()) return false;
  if (time.is_none() == bool(past.time_dtype) || label.is_none() == past.is_grouped) return false;
  Twofold<> values[2];
  if (state.settings.series() != (y ? 2 : 1) || !read_number(x.ptr(), values[0])) return false;
  if (y && !read_number(y.ptr(), values[1])) return false;
  // Reading a time's zone may run Python.
  const Index changes = state.changes;
  std::optional<Moment> now = 0;
  unsigned zones = 0;
  if (!time.is_none()) {
    const py::object dtype = past.time_dtype;
    now = bits_in(as_descr(dtype), time);
    if (now && as_descr(dtype)->type_num == NPY_DATETIME) zones = zones_in(time);
    if (!now || state.latest_zones.clash_with(zones)) return false;
  }
  Index code = 0;
  if (!label.is_none()) {
    const std::shared_ptr<OnlineLabels> labels = past.labels;
    code = labels ? labels->find_one(label).value_or(-1) : -1;
  }
  if (code < 0 || state.changes != changes) return false;
  ++state.changes;
  if (!past.histories->step(code, values, *now, result)) return false;
  state.latest_zones.follow(zones);
  return true;
}

py::object step_online(py::handle self, py::handle x, py::handle other, py::handle time,
                       py::handle label) {
  const StateOf<OnlineState> state(self);
  const py::handle y = other.ptr() == Py_Ellipsis ? py::handle() : other;
  // It is made first, since nothing may fail after the step.
  py::object result = checked(PyFloat_FromDouble(0));
  double& value = reinterpret_cast<PyFloatObject*>(result.ptr())->ob_fval;
  if (step_plainly(*state, x, y, time, label, value)) return result;
  return step_as_rows(*state, x, y, time, label);
}

py::object drop_from_online(py::handle self, py::handle given) {
  const StateOf<OnlineState> state(self);
  if (state->past.labels) state->drop(labels_to_drop(given, *state->past.labels));
  return held(self);
}

py::object labels_of_online(py::handle self) {
  return sorted_labels(StateOf<OnlineState>(self)->past.labels);
}

// None if it has no labels.
py::object count_labels_of_online(py::handle self) {
  const StateOf<OnlineState> state(self);
  if (!state->past.is_grouped) return py::none();
  return py::int_(state->past.labels ? state->past.labels->present() : 0);
}

}  // namespace

void register_online(py::module_& module) {
  define<new_online>(module, "new_online");
  define<extend_online>(module, "extend_online");
  define<step_online>(module, "step_online");
  define<drop_from_online>(module, "drop_from_online");
  define<labels_of_online>(module, "labels_of_online");
  define<count_labels_of_online>(module, "count_labels_of_online");
}

}  // namespace pkafast
