// Shortcuts for pkafast.mean, var and std, and their nan- forms.
#include <cmath>

#include "gil.hpp"
#include "layout.hpp"
#include "shortcuts/shortcut.hpp"

namespace pkafast {
namespace {

// A result that needs a temporary goes to Python, which works in slabs, if it has more cells.
constexpr Index kMostCellsCopied = Index{1} << 17;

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

struct Shape {
  int rank = 0;
  npy_intp lengths[kMaxAxes];

  Shape(const Request& request, bool keepdims) {
    for (int i = 0; i < request.rank; ++i) {
      const Axis& axis = request.axes[i];
      if (!axis.reduced || keepdims) lengths[rank++] = axis.reduced ? 1 : axis.length;
    }
  }

  bool is_that_of(PyObject* object) const {
    if (!PyArray_CheckExact(object)) return false;
    PyArrayObject* array = as_array(object);
    return PyArray_NDIM(array) == rank && PyArray_CompareLists(PyArray_DIMS(array), lengths, rank);
  }
};

// The type number that `dtype` or `out` asks for, which must be a float. An absent one changes
// nothing.
bool read_result_type(PyObject* dtype, PyObject* out, int& type) {
  if (dtype) {
    PyArray_Descr* descriptor = nullptr;
    if (!PyArray_DescrConverter(dtype, &descriptor)) return PyErr_Clear(), false;
    type = PyArray_ISNBO(descriptor->byteorder) ? descriptor->type_num : NPY_VOID;
    Py_DECREF(descriptor);
    if (!PyTypeNum_ISFLOAT(type)) return false;
  }
  return !out || PyTypeNum_ISFLOAT(type = PyArray_TYPE(as_array(out)));
}

// Reads complex numbers as one more kept axis, of their two parts.
bool split_complex(Request& request, PyArrayObject* values) {
  const int type = PyArray_TYPE(values);
  if ((type != NPY_CFLOAT && type != NPY_CDOUBLE) || request.rank == kMaxAxes) return false;
  request.inputs[kValues] = {PyArray_BYTES(values),
                             type == NPY_CFLOAT ? Type::float32 : Type::float64,
                             PyArray_ISBYTESWAPPED(values)};
  for (int i = 0; i < request.rank; ++i) request.axes[i].stride[kOutput] *= 2;
  request.axes[request.rank++] = {2, {PyArray_ITEMSIZE(values) / 2, 0, 0, 0, 0, 1}, false};
  request.output.cells *= 2;
  return true;
}

// Runs the request into a new array or scalar of this type. Null if anything needs Python's
// attention.
py::object compute(Request& request, const Shape& shape, int type) {
  Output& output = request.output;
  output.float32 = type == NPY_FLOAT || type == NPY_CFLOAT;
  py::object result;
  if (shape.rank == 0 && type == NPY_DOUBLE) {
    result = py::reinterpret_steal<py::object>(float64_scalar(0));
    output.data = &PyArrayScalar_VAL(result.ptr(), Double);
  } else {
    result = new_array(shape.rank, shape.lengths, type);
    output.data = PyArray_DATA(as_array(result));
  }
  return reduce_politely(request) & ~kSawNan ? py::object() : result;
}

// The spread of complex numbers is that of their two parts together.
py::object compute_spread_of_complex(Request& request, const Shape& shape) {
  Shape pairs = shape;
  pairs.lengths[pairs.rank++] = 2;
  const py::object parts = compute(request, pairs, NPY_DOUBLE);
  if (!parts) return parts;
  py::object result = new_array(shape.rank, shape.lengths, NPY_DOUBLE);
  const Doubles from(parts), to(result);
  for (Index i = 0; i < to.size; ++i) {
    const double real = from.data[2 * i], imaginary = from.data[2 * i + 1];
    to.data[i] = request.output.statistic == Statistic::deviation ? std::hypot(real, imaginary)
                                                                  : real + imaginary;
  }
  return result;
}

PyObject* deliver(py::object result, int type, PyObject* out) {
  if (!result) return nullptr;
  if (out) {
    if (PyArray_CopyObject(as_array(out), result.ptr()) < 0) throw py::error_already_set();
    return Py_NewRef(out);
  }
  if (!PyArray_Check(result.ptr()) && type == NPY_DOUBLE) return result.release().ptr();
  PyObject* array = PyArray_FROM_OTF(result.ptr(), type, NPY_ARRAY_FORCECAST);
  if (!array || !(array = PyArray_Return(as_array(array)))) throw py::error_already_set();
  return array;
}

template <Statistic S, bool OmitNan>
PyObject* one_call(const Call& call) {
  constexpr bool kMean = S == Statistic::mean;
  PyObject* given[9] = {};
  const auto& name = keywords();
  if (!call.bind({nullptr, name.axis, name.dtype, name.out, name.keepdims, name.where, name.weights,
                  kMean ? nullptr : name.ddof, kMean ? nullptr : name.mean},
                 4, given)) {
    return nullptr;
  }
  for (int i : {2, 3, 6, 8}) given[i] = given[i] == Py_None ? nullptr : given[i];
  const auto [input, axis, dtype, out, keepdims, where, weights, ddof, centre] = given;
  const py::object held = plain_array(input);
  if (!held || (keepdims && !PyBool_Check(keepdims))) return nullptr;
  PyArrayObject* values = as_array(held);

  Request request;
  Output& output = request.output;
  AxisSet axes;
  if (!read_axes(axis, PyArray_NDIM(values), axes) || !read_finite(ddof, output.ddof))
    return nullptr;
  const bool real = set_values(request, values, axes);
  const Shape shape(request, keepdims == Py_True);
  if (output.cells == 0 || PyArray_TYPE(values) == NPY_LONGDOUBLE ||
      (out && !shape.is_that_of(out)))
    return nullptr;
  if (!set_plain(request, kWeights, weights) ||
      !set_plain(request, kShown, where == Py_True ? nullptr : where))
    return nullptr;
  request.kind = kind_for(S, request);
  request.omit_nan = OmitNan && PyArray_ISFLOAT(values);
  output.statistic = S;

  int type = PyArray_ISFLOAT(values) ? PyArray_TYPE(values) : NPY_DOUBLE;
  if (!real) {
    if (OmitNan || dtype || out || centre || !split_complex(request, values)) return nullptr;
    if (kMean)
      return deliver(compute(request, shape, PyArray_TYPE(values)), PyArray_TYPE(values), nullptr);
    if (output.cells > kMostCellsCopied) return nullptr;
    return deliver(compute_spread_of_complex(request, shape),
                   PyArray_TYPE(values) == NPY_CFLOAT ? NPY_FLOAT : NPY_DOUBLE, nullptr);
  }
  if (centre) {
    if (type != NPY_DOUBLE || !Shape(request, true).is_that_of(centre)) return nullptr;
    if (PyArray_TYPE(as_array(centre)) != NPY_DOUBLE || !PyArray_ISCARRAY_RO(as_array(centre)))
      return nullptr;
    output.centres = Doubles(centre).data;
  }
  if (!read_result_type(dtype, out, type)) return nullptr;
  const bool direct = type == NPY_DOUBLE || type == NPY_FLOAT;
  if (!direct && output.cells > kMostCellsCopied) return nullptr;
  return deliver(compute(request, shape, direct ? type : NPY_DOUBLE), type, out);
}

}  // namespace

void add_reduction_shortcuts(Definers& definers) {
  definers.insert({
      {"mean", Shortcut<one_call<Statistic::mean, false>>::define},
      {"var", Shortcut<one_call<Statistic::variance, false>>::define},
      {"std", Shortcut<one_call<Statistic::deviation, false>>::define},
      {"nanmean", Shortcut<one_call<Statistic::mean, true>>::define},
      {"nanvar", Shortcut<one_call<Statistic::variance, true>>::define},
      {"nanstd", Shortcut<one_call<Statistic::deviation, true>>::define},
  });
}

}  // namespace pkafast
