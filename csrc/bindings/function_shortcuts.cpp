// Shortcuts for pkafast.var and its relatives, and for pkafast.update.
#include <map>

#include "gil.hpp"
#include "layout.hpp"
#include "shortcut.hpp"

namespace pkafast {
namespace {

bool add_axis(PyObject* object, int rank, AxisSet& axes) {
  double axis = 0;
  if (!PyLong_CheckExact(object) || !read_finite(object, axis)) return false;
  if (axis < -rank || axis >= rank) return false;
  const AxisSet bit = AxisSet{1} << static_cast<int>(axis < 0 ? axis + rank : axis);
  return (axes ^= bit) & bit;
}

bool read_axes(PyObject* object, int rank, AxisSet& axes) {
  axes = !object || object == Py_None ? kAllAxes : 0;
  if (axes) return true;
  if (!PyTuple_CheckExact(object)) return add_axis(object, rank, axes);
  for (Py_ssize_t i = 0; i < PyTuple_GET_SIZE(object); ++i) {
    if (!add_axis(PyTuple_GET_ITEM(object, i), rank, axes)) return false;
  }
  return true;
}

template <Statistic S, bool OmitNan>
PyObject* one_call(const Call& call) {
  PyObject* given[5] = {};
  const auto& name = keywords();
  if (!call.bind({nullptr, name.axis, name.keepdims, name.weights,
                  S == Statistic::mean ? nullptr : name.ddof},
                 2, given)) {
    return nullptr;
  }
  const auto [input, axis, keepdims, weights, ddof] = given;
  const py::object held = plain_array(input);
  if (!held || (keepdims && !PyBool_Check(keepdims))) return nullptr;
  PyArrayObject* values = as_array(held);

  Request request;
  Output& output = request.output;
  AxisSet axes;
  if (!read_axes(axis, PyArray_NDIM(values), axes) || !set_values(request, values, axes))
    return nullptr;
  const Type type = request.inputs[kValues].type;
  if (type == Type::float16 || type == Type::long_double || !read_finite(ddof, output.ddof)) {
    return nullptr;
  }
  if (!set_plain_weights(request, weights)) return nullptr;
  request.kind = kind_for(S, request);
  if (request.output.cells == 0) return nullptr;
  request.omit_nan = OmitNan && PyArray_ISFLOAT(values);
  output.statistic = S;
  output.float32 = type == Type::float32;

  npy_intp shape[kMaxAxes];
  int rank = 0;
  for (int i = 0; i < request.rank; ++i) {
    if (!request.axes[i].reduced) {
      shape[rank++] = request.axes[i].length;
    } else if (keepdims == Py_True) {
      shape[rank++] = 1;
    }
  }
  auto result = py::reinterpret_steal<py::object>(
      rank > 0         ? PyArray_SimpleNew(rank, shape, output.float32 ? NPY_FLOAT : NPY_DOUBLE)
      : output.float32 ? PyArrayScalar_New(Float)
                       : PyArrayScalar_New(Double));
  if (!result) throw py::error_already_set();
  output.data = rank > 0         ? PyArray_DATA(as_array(result))
                : output.float32 ? static_cast<void*>(&PyArrayScalar_VAL(result.ptr(), Float))
                                 : &PyArrayScalar_VAL(result.ptr(), Double);
  return reduce_politely(request) & ~kSawNan ? nullptr : result.release().ptr();
}

PyTypeObject* stats_type;

PyObject* update_stats(const Call& call) {
  PyObject* given[3] = {};
  if (!call.bind({nullptr, nullptr, keywords().ddof}, 2, given)) return nullptr;
  PyObject* prior = given[0];
  if (!prior || Py_TYPE(prior) != stats_type || PyTuple_GET_SIZE(prior) != 3) return nullptr;
  double count = 0, centre = 0, spread = 0, ddof = 0;
  if (!PyLong_CheckExact(PyTuple_GET_ITEM(prior, 0)) ||
      !read_finite(PyTuple_GET_ITEM(prior, 0), count) ||
      !read_finite(PyTuple_GET_ITEM(prior, 1), centre) ||
      !read_finite(PyTuple_GET_ITEM(prior, 2), spread) || !read_finite(given[2], ddof) ||
      count < 2 || count <= ddof || count >= 0x1p53 || spread < 0) {
    return nullptr;
  }
  const py::object held = plain_array(given[1]);
  Request request;
  if (!held || !set_values(request, as_array(held), kAllAxes)) return nullptr;
  Moments<> batch;
  request.output.data = &batch;
  reduce_politely(request);
  if (batch.count == 0) return nullptr;

  const Moments<> before{static_cast<std::int64_t>(count),
                         {count, 0},
                         count,
                         {centre, 0},
                         {{spread * (count - ddof), 0}}};
  const Moments<> after = merge(before, batch);
  py::object fields[] = {py::int_(after.count), py::float_(mean(after)),
                         py::float_(variance(after, ddof))};
  PyObject* stats = stats_type->tp_alloc(stats_type, 3);
  if (!stats) throw py::error_already_set();
  for (int i = 0; i < 3; ++i) PyTuple_SET_ITEM(stats, i, fields[i].release().ptr());
  return stats;
}

py::object function_shortcut(const std::string& name, const std::string& doc, py::object general) {
  static const std::map<std::string, Definer> definers = {
      {"mean", Shortcut<one_call<Statistic::mean, false>>::define},
      {"var", Shortcut<one_call<Statistic::variance, false>>::define},
      {"std", Shortcut<one_call<Statistic::deviation, false>>::define},
      {"nanmean", Shortcut<one_call<Statistic::mean, true>>::define},
      {"nanvar", Shortcut<one_call<Statistic::variance, true>>::define},
      {"nanstd", Shortcut<one_call<Statistic::deviation, true>>::define},
      {"update", Shortcut<update_stats>::define},
  };
  keywords();
  return py::reinterpret_steal<py::object>(
      PyCFunction_NewEx(definers.at(name)(name, doc, general), nullptr, py::str("pkafast").ptr()));
}

}  // namespace

void register_function_shortcuts(py::module_& module) {
  module.def("function_shortcut", function_shortcut);
  module.def("set_stats_type", [](py::type type) {
    stats_type = reinterpret_cast<PyTypeObject*>(type.release().ptr());
  });
}

}  // namespace pkafast
