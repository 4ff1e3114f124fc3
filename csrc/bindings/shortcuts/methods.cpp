// Shortcuts for the methods of pkafast.Moments with axis=None. They change the state only while
// holding the GIL, so threads that share an accumulator lose nothing.
#include <cmath>

#include "layout.hpp"
#include "shortcuts/shortcut.hpp"

namespace pkafast {
namespace {

// The base class of Moments. `cell` is null until the Python class attaches its state array.
struct MomentsBase {
  PyObject_HEAD PyObject* owner;
  double* cell;
  Layout layout;
  bool native;  // if not, the state is only read here
  bool omit_nan;
  bool refuse_nan;
};

MomentsBase& base_of(PyObject* self) { return *reinterpret_cast<MomentsBase*>(self); }

template <bool Single = false, int Order>
PKAFAST_INLINE void absorb(MomentsBase& base, const Moments<Order>& part, Extrema<> extrema) {
  // Not through memcpy, whose wide loads would stall on the narrow stores of the last push.
  auto& state = *reinterpret_cast<Moments<Order>*>(base.cell);
  check_capacity(state, part);
  state = merge<Single>(state, part);
  if (!base.layout.extrema) return;
  double* fields = base.cell + sizeof state / 8;
  store_cell(merge(load_cell<Extrema<>>(fields), extrema), fields);
}

PyObject* update(const Call& call) {
  MomentsBase& base = base_of(call.self);
  PyObject* given[2] = {};
  if (!base.native || !call.bind({nullptr, keywords().weights}, 2, given)) return nullptr;
  const PlainInput input(given[0]);
  Request request;
  if (input.is_frame() || !input.set(request, kAllAxes)) return nullptr;
  if (!set_plain(request, kWeights, given[1])) return nullptr;
  request.omit_nan |= base.omit_nan;
  double fields[(sizeof(Moments<8>) + sizeof(Extrema<>)) / 8];
  const Layout layout = base.layout;
  if (summarize(request, layout, fields) & (kBadWeight | (base.refuse_nan ? +kSawNan : 0)))
    return nullptr;
  with_moments(layout.order, [&](auto empty) {
    absorb(base, load_cell<decltype(empty)>(fields),
           layout.extrema ? load_cell<Extrema<>>(fields + sizeof empty / 8) : Extrema<>{});
  });
  return Py_NewRef(call.self);
}

// Integers keep the digits that a double drops.
bool read_value(PyObject* object, Twofold<>& value) {
  if (PyFloat_Check(object)) {
    value = {PyFloat_AS_DOUBLE(object), 0};
  } else if (PyArray_IsScalar(object, Float)) {
    value = {PyArrayScalar_VAL(object, Float), 0};
  } else if (PyLong_Check(object) || PyArray_IsScalar(object, Int64)) {
    int overflow;
    const long long whole = PyLong_AsLongLongAndOverflow(object, &overflow);
    if (overflow) return false;
    const long long low_bits = whole % 2048;
    value = exact_sum(static_cast<double>(whole - low_bits), static_cast<double>(low_bits));
  } else {
    return false;
  }
  return true;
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
      constexpr int kOrder = std::extent_v<decltype(empty.central_sums)> + 1;
      Moments<kOrder> one = observation<kOrder>(value.high, weight);
      one.mean = value;
      absorb<true>(base, one, {value.high, value.high});
    });
  }
  return Py_NewRef(call.self);
}

template <Statistic S>
PyObject* report(const Call& call) {
  const MomentsBase& base = base_of(call.self);
  PyObject* given = nullptr;
  double ddof = 0;
  if (!base.cell || !call.bind({keywords().ddof}, 1, &given) || !read_finite(given, ddof))
    return nullptr;
  // Every order begins with the fields of order 2.
  const auto state = load_cell<Moments<>>(base.cell);
  if (S == Statistic::mean) return given ? nullptr : float64_scalar(mean(state));
  const double spread = variance(state, ddof);
  return float64_scalar(S == Statistic::variance ? spread : std::sqrt(spread));
}

void destroy(PyObject* self) {
  PyTypeObject* type = Py_TYPE(self);
  Py_XDECREF(base_of(self).owner);
  type->tp_free(self);
  Py_DECREF(type);
}

py::object method_shortcut(py::type owner, const std::string& name, const std::string& doc,
                           py::object general) {
  static const Definers definers = {
      {"update", Shortcut<update>::define},
      {"push", Shortcut<push>::define},
      {"mean", Shortcut<report<Statistic::mean>>::define},
      {"var", Shortcut<report<Statistic::variance>>::define},
      {"std", Shortcut<report<Statistic::deviation>>::define},
  };
  return py::reinterpret_steal<py::object>(PyDescr_NewMethod(
      reinterpret_cast<PyTypeObject*>(owner.ptr()), definers.at(name)(name, doc, general)));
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
    base.layout = Layout::of(fields);
    const Doubles cell(state);
    if (cell.size != base.layout.fields()) throw py::value_error("expected the state of one cell");
    base.cell = cell.data;
    base.native = native;
    base.omit_nan = nan_policy == "omit";
    base.refuse_nan = nan_policy == "raise";
  });
}

}  // namespace pkafast
