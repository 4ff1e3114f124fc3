// Shortcuts for the methods of pkafast.Moments. They change a state only with axis=None, and only
// while holding the GIL, so threads that share an accumulator lose nothing.
#include <cmath>

#include "layout.hpp"
#include "report.hpp"
#include "shortcuts/native_method.hpp"
#include "shortcuts/shortcut.hpp"

namespace pkafast {
namespace {

// The base class of Moments. `cell` is null until the Python class attaches its state array.
struct MomentsBase {
  PyObject_HEAD PyObject* owner;
  double* cell;
  Layout layout;
  bool native;  // if not, the state is only read here
  bool has_shape;
  bool omit_nan;
  bool refuse_nan;
};

MomentsBase& base_of(PyObject* self) { return *reinterpret_cast<MomentsBase*>(self); }

// Not through load_cell, whose wide loads would stall on the narrow stores of the last push.
template <class State>
PKAFAST_INLINE State& state_of(MomentsBase& base) {
  return *reinterpret_cast<State*>(base.cell);
}

PKAFAST_INLINE void absorb_extrema(MomentsBase& base, Extrema<> extrema) {
  double* fields = base.cell + base.layout.moment_fields();
  store_cell(merge(load_cell<Extrema<>>(fields), extrema), fields);
}

PyObject* update(const Call& call) {
  MomentsBase& base = base_of(call.self);
  PyObject* given[2] = {};
  if (!base.native || !call.bind({nullptr, keywords().weights}, 2, given)) return nullptr;
  const PlainInput input(given[0], call.opened);
  Request request;
  if (input.has_heading() || !input.set(request, kAllAxes)) return nullptr;
  if (!set_plain(request, kWeights, given[1])) return nullptr;
  request.omit_nan |= base.omit_nan;
  double fields[(sizeof(Moments<8>) + sizeof(Extrema<>)) / 8];
  const Layout layout = base.layout;
  if (!is_acceptable(summarize(request, layout, fields), base.refuse_nan)) return nullptr;
  with_moments(layout.order, [&](auto empty) {
    auto& state = state_of<decltype(empty)>(base);
    const auto part = load_cell<decltype(empty)>(fields);
    check_capacity(state, part.count, part.weight.high);
    state = merge(state, part);
  });
  if (layout.extrema) absorb_extrema(base, load_cell<Extrema<>>(fields + layout.moment_fields()));
  return Py_NewRef(call.self);
}

PyObject* push(const Call& call) {
  MomentsBase& base = base_of(call.self);
  PyObject* given[2] = {};
  if (call.positional == 1 && !call.keywords) {
    given[0] = call.arguments[0];
  } else if (!call.bind({nullptr, keywords().weight}, 2, given)) {
    return nullptr;
  }
  if (!base.native || !given[0]) return nullptr;
  Twofold<> value;
  double weight = 1;
  if (!read_value(given[0], value) || !read_finite(given[1], weight) || weight < 0) return nullptr;
  const bool missing = value.high != value.high;
  if (missing && base.refuse_nan) return nullptr;
  if (weight > 0 && !(missing && base.omit_nan)) {
    with_moments(base.layout.order, [&](auto empty) {
      auto& state = state_of<decltype(empty)>(base);
      check_capacity(state, 1, weight);
      state = with_observation(state, value, weight);
    });
    if (base.layout.extrema) absorb_extrema(base, {value.high, value.high});
  }
  return Py_NewRef(call.self);
}

// Looking at the floating-point mode takes a sixth of a push, and no flushing touches a float of
// ordinary size.
PyObject* push_quickly(const Call& call) {
  MomentsBase& base = base_of(call.self);
  if (call.positional != 1 || call.keywords || !PyFloat_Check(call.arguments[0]) || !base.native)
    return in_default_float_mode<push>(call);
  const double value = PyFloat_AS_DOUBLE(call.arguments[0]);
  if (!(std::fabs(value) > 1e-100) || base.layout.order > 2 || base.layout.extrema)
    return in_default_float_mode<push>(call);
  Moments<>& state = state_of<Moments<>>(base);
  if (state.count == INT64_MAX) return nullptr;
  const Moments<> after = with_plain_value(state, value);
  if (!is_plain_push(state, after)) return in_default_float_mode<push>(call);
  state = after;
  return Py_NewRef(call.self);
}

template <Statistic S>
PyObject* report(const Call& call) {
  const MomentsBase& base = base_of(call.self);
  PyObject* given[2] = {};
  Divisor divisor;
  if (!base.cell) return nullptr;
  if (call.positional || call.keywords) {
    if (S == Statistic::mean || !call.bind({keywords().ddof, keywords().reliability}, 1, given) ||
        !read_finite(given[0], divisor.ddof) || !read_flag(given[1], divisor.reliability))
      return nullptr;
  }
  if (base.has_shape) return report_cells(as_array(base.owner), S, divisor).release().ptr();
  return float64_scalar(statistic_of<S>(load_cell<Moments<>>(base.cell), divisor)).release().ptr();
}

PyObject* decay(const Call& call) {
  MomentsBase& base = base_of(call.self);
  double factor = 0;
  if (!base.native || call.positional != 1 || call.keywords ||
      !read_finite(call.arguments[0], factor) || factor < 0 || factor > 1)
    return nullptr;
  with_moments(base.layout.order, [&](auto empty) {
    auto& state = state_of<decltype(empty)>(base);
    state = decayed(state, factor);
  });
  return Py_NewRef(call.self);
}

void destroy(PyObject* self) {
  PyTypeObject* type = Py_TYPE(self);
  Py_XDECREF(base_of(self).owner);
  type->tp_free(self);
  Py_DECREF(type);
}

py::object method_shortcut(py::type owner, const std::string& name, py::object general) {
  static const Definers definers = {
      {"update", Shortcut<update>::define},
      {"push", Shortcut<push_quickly, true>::define},
      {"decay", Shortcut<decay>::define},
      {"mean", Shortcut<report<Statistic::mean>>::define},
      {"var", Shortcut<report<Statistic::variance>>::define},
      {"std", Shortcut<report<Statistic::deviation>>::define},
  };
  return native_method(owner, definers.at(name)(name, "", general), general);
}

}  // namespace

void register_method_shortcuts(py::module_& module) {
  static PyType_Slot slots[] = {{Py_tp_dealloc, reinterpret_cast<void*>(destroy)}, {0, nullptr}};
  static PyType_Spec spec = {"pkafast._core.MomentsBase", sizeof(MomentsBase), 0,
                             Py_TPFLAGS_DEFAULT | Py_TPFLAGS_BASETYPE, slots};
  const auto type = py::reinterpret_steal<py::object>(PyType_FromSpec(&spec));
  if (!type) throw py::error_already_set();
  module.attr("MomentsBase") = type;
  module.def("method_shortcut", method_shortcut);

  // `state` is None for an accumulator that the shortcuts must leave alone.
  module.def("attach", [type](py::handle self, py::handle state, py::handle fields,
                              const std::string& nan_policy, bool native) {
    if (!py::isinstance(self, type)) throw py::type_error("expected a Moments");
    MomentsBase& base = base_of(self.ptr());
    base.cell = nullptr;
    base.native = false;
    Py_XSETREF(base.owner, Py_NewRef(state.ptr()));
    if (state.is_none()) return;
    base.layout = layout_of(fields);
    const Doubles cell(state);
    base.has_shape = PyArray_NDIM(as_array(state)) > 1;
    if (base.has_shape ? native : cell.size != base.layout.fields())
      throw py::value_error("expected the state of one cell");
    base.cell = cell.data;
    base.native = native;
    base.omit_nan = nan_policy == "omit";
    base.refuse_nan = nan_policy == "raise";
  });
}

}  // namespace pkafast
