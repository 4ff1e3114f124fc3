#include "functions/results.hpp"

#include <cmath>

#include "calls/entry.hpp"

namespace pkafast {
namespace {

// The kernels tell the parts of complex numbers apart by their offsets.
bool has_plain_parts(PyArrayObject* array) {
  for (int axis = 0; axis < PyArray_NDIM(array); ++axis) {
    if (PyArray_STRIDE(array, axis) % PyArray_ITEMSIZE(array) != 0) return false;
  }
  return PyArray_ISNOTSWAPPED(array);
}

// The last axis has the real and the imaginary part. Their spread is that of both together.
py::object parts_joined(py::handle parts, Reading reading) {
  PyArrayObject* array = as_array(parts);
  const bool is_mean = reading == Reading::mean;
  py::object whole =
      new_array(PyArray_NDIM(array) - 1, PyArray_DIMS(array), is_mean ? NPY_CDOUBLE : NPY_DOUBLE);
  const auto [from, count] = Doubles(parts);
  auto* to = static_cast<double*>(PyArray_DATA(as_array(whole)));
  if (is_mean) {
    std::copy_n(from, count, to);
    return whole;
  }
  for (Index i = 0; i < count / 2; ++i) {
    const double real = from[2 * i], imaginary = from[2 * i + 1];
    to[i] = reading == Reading::deviation ? std::hypot(real, imaginary) : real + imaginary;
  }
  return whole;
}

py::object dtype_has_kernel(py::handle dtype) {
  return py::bool_(has_kernel(as_descr(as_dtype(dtype))));
}

py::object usual_dtype(py::handle dtype, py::handle is_mean) {
  return dtype_of(result_type(as_descr(as_dtype(dtype))->type_num, is_true(is_mean)));
}

}  // namespace

py::object plain_numbers(py::handle given) {
  py::object found = plain_array(given);
  if (!found || !has_kernel(PyArray_DESCR(as_array(found)))) return {};
  if (PyArray_ISCOMPLEX(as_array(found)) && !has_plain_parts(as_array(found))) return {};
  return found;
}

py::object SingleResult::array_of(double value, int rank, int type) {
  Shape ones;
  for (int axis = 0; axis < rank; ++axis) ones.push_back(1);
  py::object array = new_array(rank, ones.data(), type);
  void* const data = PyArray_DATA(as_array(array));
  if (type == NPY_FLOAT) {
    *static_cast<float*>(data) = value;
  } else {
    *static_cast<double*>(data) = value;
  }
  return array;
}

void Result::take(const Scaled& summary, py::handle cells) {
  py::object values = report(summary, query_);
  if (input_.is_complex) values = parts_joined(values, query_.reading);
  if (!cells && dtype_.is(dtype_of(NPY_DOUBLE))) {
    values_ = std::move(values);
    return;
  }
  if (!values_)
    values_ = new_array(input_.kept.size() - input_.is_complex, input_.kept.data(), dtype_);
  values_[cells ? cells : Py_Ellipsis] = values;
}

py::object Result::reshaped(py::object values, const Shape& shape) {
  if (!PyArray_Check(values.ptr())) {
    if (shape.empty()) return values;
    values = checked(PyArray_FROM_O(values.ptr()));
  }
  if (std::size_t(PyArray_NDIM(as_array(values))) != shape.size())
    values = with_shape(values, shape);
  return checked(PyArray_Return(as_array(values.release())));
}

void register_results(py::module_& module) {
  define<plain_or_none<plain_numbers>>(module, "plain_numbers");
  define<dtype_has_kernel>(module, "has_kernel");
  define<usual_dtype>(module, "usual_dtype");
}

}  // namespace pkafast
