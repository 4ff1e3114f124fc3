#include "input/arrays.hpp"

#include <algorithm>

namespace pkafast {
namespace {

// The order of a Piece's fields.
enum { kBitmapField = kValid, kOmitNanField };

// A bitmap is (bytes, first bit), with a bit for each position along the first axis.
void set_bitmap(Request& request, py::handle object) {
  if (object.is_none()) return;
  const auto bitmap = object.cast<py::tuple>();
  PyArrayObject* bytes = as_array(bitmap[0]);
  const auto start = bitmap[1].cast<Index>();
  if (request.rank == 0 || start < 0 || !PyArray_IS_C_CONTIGUOUS(bytes) ||
      start + request.axes[0].length > 8 * PyArray_NBYTES(bytes)) {
    throw py::value_error("the validity bitmap is shorter than its values");
  }
  request.inputs[kValid] = {PyArray_BYTES(bytes), Type::bit, false, start};
  request.axes[0].stride[kValid] = 1;
}

}  // namespace

Doubles::Doubles(py::handle object) {
  PyArrayObject* array = as_array(object);
  if (PyArray_TYPE(array) != NPY_DOUBLE || !PyArray_ISCARRAY_RO(array)) {
    throw py::type_error("expected a contiguous float64 array");
  }
  data = static_cast<double*>(PyArray_DATA(array));
  size = PyArray_SIZE(array);
}

bool kernel_type(int number, Index size, Type& type) {
  const auto by_size = [&](Type eight, Type four, Type two, Type other) {
    return size == 8 ? eight : size == 4 ? four : size == 2 ? two : other;
  };
  if (PyTypeNum_ISFLOAT(number)) {
    type = by_size(Type::float64, Type::float32, Type::float16, Type::long_double);
  } else if (PyTypeNum_ISSIGNED(number)) {
    type = by_size(Type::int64, Type::int32, Type::int16, Type::int8);
  } else if (PyTypeNum_ISUNSIGNED(number)) {
    type = by_size(Type::uint64, Type::uint32, Type::uint16, Type::uint8);
  } else if (PyTypeNum_ISBOOL(number)) {
    type = Type::boolean;
  } else {
    return false;
  }
  return true;
}

py::handle twofold_dtype() {
  // No record of a user's is taken for one, because only this very object counts.
  static const py::handle dtype = [] {
    py::list fields;
    for (const char* name : {"high", "low"}) fields.append(py::make_tuple(name, "f8"));
    PyArray_Descr* made;
    if (!PyArray_DescrConverter(fields.ptr(), &made)) throw py::error_already_set();
    return reinterpret_cast<PyObject*>(made);
  }();
  return dtype;
}

bool kernel_type_of(PyArrayObject* array, Type& type) {
  if (kernel_type(PyArray_TYPE(array), PyArray_ITEMSIZE(array), type)) return true;
  if (reinterpret_cast<PyObject*>(PyArray_DESCR(array)) != twofold_dtype().ptr()) return false;
  type = Type::twofold;
  return true;
}

bool set_values(Request& request, PyArrayObject* values, AxisSet reduced) {
  request.rank = PyArray_NDIM(values);
  for (int i = 0; i < request.rank; ++i)
    request.axes[i] = {
        PyArray_DIM(values, i), {PyArray_STRIDE(values, i)}, (reduced >> i & 1) != 0};
  return describe(values, request.inputs[kValues]);
}

void set_companions(Request& request, py::handle piece) {
  const auto fields = py::reinterpret_borrow<py::tuple>(piece);
  for (Role role : {kWeights, kHidden, kShown}) {
    if (fields[role].is_none()) continue;
    PyArrayObject* array = as_array(fields[role]);
    bool fits = PyArray_NDIM(array) == request.rank && describe(array, request.inputs[role]) &&
                (role == kWeights || PyArray_ISBOOL(array));
    for (int i = 0; fits && i < request.rank; ++i) {
      fits = PyArray_DIM(array, i) == request.axes[i].length;
      request.axes[i].stride[role] = PyArray_STRIDE(array, i);
    }
    if (!fits) bad_type("weights must be real and masks boolean, in the shape of the values");
  }
  set_bitmap(request, fields[kBitmapField]);
  request.omit_nan = fields[kOmitNanField].cast<bool>();
}

ColumnGroup column_group(const Request& request) {
  if (request.rank != 1 && request.rank != 2) throw py::value_error("expected one or two axes");
  ColumnGroup group{{},
                    request.axes[0],
                    request.rank == 2 ? request.axes[1] : Axis{1, {}, true},
                    request.omit_nan};
  std::copy_n(request.inputs, kInputs, group.inputs);
  return group;
}

}  // namespace pkafast
