// Shortcuts for pkafast.mean, var and std, and their nan- forms.
#include <cmath>

#include "calls/gil.hpp"
#include "layout.hpp"
#include "shortcuts/shortcut.hpp"

namespace pkafast {
namespace {

// A result that needs a temporary goes to Python, which works in slabs, if it has more cells.
constexpr Index kMostCellsCopied = Index{1} << 17;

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
  const Index part = PyArray_ITEMSIZE(values) / 2;
  request.axes[request.rank++] = {2, {part, 0, 0, 0, 0, 1}, false};
  if (request.omit_nan) {
    request.inputs[kHidden] = request.inputs[kValues];
    for (int i = 0; i < request.rank; ++i) {
      Index* stride = request.axes[i].stride;
      // The kernel tells the parts apart by their offsets.
      if (i + 1 < request.rank && stride[kValues] % (2 * part)) return false;
      stride[kHidden] = stride[kValues];
    }
    if (PyArray_ISBYTESWAPPED(values)) return false;
  }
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
  return reduce_interruptibly(request) & ~kSawNan ? py::object() : result;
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

// NumPy's `mean` argument: a float for each cell, in the shape of a result with or without the
// leading axes that broadcasting would add.
bool read_centres(PyObject* centre, Request& request) {
  if (PyFloat_Check(centre)) {
    request.output.centres = &reinterpret_cast<PyFloatObject*>(centre)->ob_fval;
    return request.output.cells == 1;
  }
  if (!PyArray_CheckExact(centre)) return false;
  PyArrayObject* array = as_array(centre);
  const Shape kept(request, true);
  const int spare = kept.rank - PyArray_NDIM(array);
  if (PyArray_TYPE(array) != NPY_DOUBLE || !PyArray_ISCARRAY_RO(array) || spare < 0) return false;
  request.output.centres = Doubles(centre).data;
  return PyArray_SIZE(array) == request.output.cells &&
         PyArray_CompareLists(PyArray_DIMS(array), kept.lengths + spare, PyArray_NDIM(array));
}

PyObject* of_complex(Request& request, const Shape& shape, PyArrayObject* values) {
  if (!split_complex(request, values)) return nullptr;
  const int type = PyArray_TYPE(values);
  if (request.output.statistic == Statistic::mean)
    return deliver(compute(request, shape, type), type, nullptr);
  if (request.output.cells > kMostCellsCopied) return nullptr;
  return deliver(compute_spread_of_complex(request, shape),
                 type == NPY_CFLOAT ? NPY_FLOAT : NPY_DOUBLE, nullptr);
}

// An argument that has its default is null.
struct Arguments {
  PyObject *input, *axis, *dtype, *out, *ddof, *keepdims, *where, *weights, *centre, *correction;

  bool bind(const Call& call, bool for_mean) {
    PyObject* it[10] = {};
    const auto& name = keywords();
    if (for_mean) {
      if (!call.bind(
              {nullptr, name.axis, name.dtype, name.out, name.keepdims, name.where, name.weights},
              5, it))
        return false;
      *this = {it[0], it[1], it[2], it[3], nullptr, it[4], it[5], it[6], nullptr, nullptr};
    } else {
      if (!call.bind({nullptr, name.axis, name.dtype, name.out, name.ddof, name.keepdims,
                      name.where, name.weights, name.mean, name.correction},
                     6, it))
        return false;
      *this = {it[0], it[1], it[2], it[3], it[4], it[5], it[6], it[7], it[8], it[9]};
    }
    for (PyObject** given : {&dtype, &out, &centre, &correction}) {
      if (*given == Py_None) *given = nullptr;
    }
    if (where == Py_True) where = nullptr;
    if (correction && ddof) return false;
    if (correction) ddof = correction;
    return true;
  }
};

template <Statistic S, bool OmitNan>
PyObject* one_call(const Call& call) {
  Arguments given;
  bool keepdims = false;
  if (!given.bind(call, S == Statistic::mean) || !read_flag(given.keepdims, keepdims))
    return nullptr;
  const PlainInput input(given.input, call.opened);
  if (!input) return nullptr;
  PyArrayObject* values = input.array();

  Request request;
  Output& output = request.output;
  AxisSet axes;
  if (!read_axes(given.axis, PyArray_NDIM(values), axes) || !read_finite(given.ddof, output.ddof))
    return nullptr;
  const bool real = input.set(request, axes);
  const Shape shape(request, keepdims);
  if (output.cells == 0 || PyArray_TYPE(values) == NPY_LONGDOUBLE ||
      (given.out && !shape.is_that_of(given.out)))
    return nullptr;
  // A masked array's result has manners of its own, unless it is one float64.
  if (PyArray_Check(given.input) && request.inputs[kHidden].data &&
      (shape.rank || given.dtype || given.out || PyArray_TYPE(values) != NPY_DOUBLE))
    return nullptr;
  if (!set_plain(request, kWeights, given.weights) || !set_plain(request, kShown, given.where))
    return nullptr;
  request.kind = kind_for(S, request);
  request.omit_nan |= OmitNan && (PyArray_ISFLOAT(values) || PyArray_ISCOMPLEX(values));
  output.statistic = S;
  if (!real)
    return given.dtype || given.out || given.centre ? nullptr : of_complex(request, shape, values);

  int type = PyArray_ISFLOAT(values) ? PyArray_TYPE(values) : NPY_DOUBLE;
  if (given.centre && (type != NPY_DOUBLE || !read_centres(given.centre, request))) return nullptr;
  if (!read_result_type(given.dtype, given.out, type)) return nullptr;
  const bool direct = type == NPY_DOUBLE || type == NPY_FLOAT;
  if (!direct && output.cells > kMostCellsCopied) return nullptr;
  return deliver(compute(request, shape, direct ? type : NPY_DOUBLE), type, given.out);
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
