#include "input/arguments.hpp"

#include "calls/entry.hpp"

namespace pkafast {
namespace {

Index axis_number(py::handle axis, py::handle dims) {
  if (PyBool_Check(axis.ptr())) bad_type("axis must be an integer, not bool");
  if (!PyUnicode_Check(axis.ptr())) {
    const Index number = PyNumber_AsSsize_t(axis.ptr(), PyExc_OverflowError);
    if (number == -1 && PyErr_Occurred()) throw py::error_already_set();
    return number;
  }
  if (dims.is_none())
    bad_type("axis must be an integer, not {!r}: only a DataArray names dimensions", axis);
  if (!dims.contains(axis))
    bad_value("there is no dimension {!r} among {}", axis, py::list(held(dims)));
  return dims.attr("index")(axis).cast<Index>();
}

}  // namespace

double read_finite_number(const char* name, py::handle given) {
  py::object value = held(given);
  if (!PyLong_Check(value.ptr()) && !PyFloat_Check(value.ptr())) {
    if (py::getattr(value, "shape", py::none()).equal(py::tuple())) value = value.attr("item")();
    if (!py::isinstance(value, py::module_::import("numbers").attr("Real")))
      bad_type("{} must be a real number, not {}", name, type_name(value));
  }
  const double number = PyFloat_AsDouble(value.ptr());
  if (number == -1 && PyErr_Occurred()) {
    if (!PyErr_ExceptionMatches(PyExc_OverflowError)) throw py::error_already_set();
    PyErr_Clear();
  } else if (is_finite(number)) {
    return number;
  }
  refuse_infinite(name, py::str(value));
}

Index whole_number(const char* name, py::handle value, Index lowest, Index highest) {
  if (PyBool_Check(value.ptr()) || !PyIndex_Check(value.ptr()))
    bad_type("{} must be an integer, not {}", name, type_name(value));
  if (PyArray_Check(value.ptr()) && PyArray_SIZE(as_array(value)) != 1)
    bad_value("{} must be one integer, not an array", name);
  int overflow;
  const Index number = PyLong_AsLongLongAndOverflow(value.ptr(), &overflow);
  if (number == -1 && PyErr_Occurred()) throw py::error_already_set();
  if (overflow || number < lowest || number > highest)
    refuse_outside(name, lowest, highest, py::str(value));
  return number;
}

void refuse_choice(const char* name, py::handle value, const char* const* choices, int count) {
  std::string listed;
  for (int i = 0; i < count; ++i) listed += (i ? ", '" : "'") + std::string(choices[i]) + "'";
  bad_value("{} must be one of {}, not {!r}", name, listed, value);
}

double decay_factor(py::handle factor) {
  return checked_decay_factor(finite_number("the decay factor", factor));
}

Index checked_count(py::handle count) {
  if (PyLong_Check(count.ptr()) && count > py::int_(INT64_MAX)) refuse_count();
  return whole_number("the count", count, 0);
}

Axes reduced_axes(py::handle axis, int rank, py::handle dims) {
  if (axis.is_none()) return Axes::range(0, rank);
  Axes axes;
  const bool is_tuple = PyTuple_Check(axis.ptr());
  for (Index i = 0; i < (is_tuple ? PyTuple_GET_SIZE(axis.ptr()) : 1); ++i) {
    const Index number = axis_number(is_tuple ? PyTuple_GET_ITEM(axis.ptr(), i) : axis, dims);
    if (number < -rank || number >= rank) {
      const py::object kind = numpy("exceptions").attr("AxisError");
      PyErr_SetObject(kind.ptr(), kind(number, rank).ptr());
      throw py::error_already_set();
    }
    const int own = number < 0 ? number + rank : number;
    if (axes.has(own)) bad_value("repeated axis");
    axes.add(own);
  }
  return axes;
}

static py::object axes_as_tuple(py::handle axis, py::handle given_rank, py::handle dims) {
  const int rank = given_rank.cast<int>();
  require_few_axes(rank);
  return as_tuple(reduced_axes(axis, rank, dims));
}

void register_arguments(py::module_& module) {
  for (int i : {0, 1}) small_integers[i] = py::int_(i).release();
  module.def("finite_number", finite_number);
  module.def("whole_number", whole_number);
  module.def("checked_count", checked_count);
  module.def("negligible_divisor", [](double ddof) { return negligible_divisor(ddof); });
  module.attr("WEIGHT_ROUNDING") = kWeightRounding;
  module.def("one_of", [](const char* name, py::object value, const py::tuple& choices) {
    std::vector<const char*> texts;
    for (py::handle choice : choices) texts.push_back(PyUnicode_AsUTF8(choice.ptr()));
    one_of(name, value, texts.data(), texts.size());
    return value;
  });
  define<axes_as_tuple>(module, "reduced_axes");
}

}  // namespace pkafast
