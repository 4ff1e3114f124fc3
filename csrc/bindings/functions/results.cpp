#include "functions/results.hpp"

#include <cmath>

namespace pkafast {
namespace {

py::object plain_numbers(py::handle given) {
  py::object found = plain_array(given);
  if (!found || !has_kernel(PyArray_DESCR(as_array(found)))) return {};
  if (!PyArray_ISCOMPLEX(as_array(found))) return found;
  // The kernels tell the parts of complex numbers apart by their offsets.
  PyArrayObject* array = as_array(found);
  for (int axis = 0; axis <= PyArray_NDIM(array); ++axis) {
    if (axis < PyArray_NDIM(array) ? PyArray_STRIDE(array, axis) % PyArray_ITEMSIZE(array)
                                   : PyArray_ISBYTESWAPPED(array))
      return {};
  }
  return found;
}

// The last axis has the real and the imaginary part. Their spread is that of both together.
py::object parts_joined(py::handle parts, Reading reading) {
  PyArrayObject* array = as_array(parts);
  const bool is_mean = reading == Reading::mean;
  py::object whole =
      new_array(PyArray_NDIM(array) - 1, PyArray_DIMS(array), is_mean ? NPY_CDOUBLE : NPY_DOUBLE);
  const auto [from, count] = Doubles(parts);
  auto* to = static_cast<double*>(PyArray_DATA(as_array(whole)));
  if (is_mean) return std::copy_n(from, count, to), whole;
  for (Index i = 0; i < count; i += 2)
    *to++ =
        reading == Reading::deviation ? std::hypot(from[i], from[i + 1]) : from[i] + from[i + 1];
  return whole;
}

}  // namespace

const Kind kAnything{plain_numbers, "open_anything"};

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

Reduction reduction_of(Data values, py::handle axis, NanPolicy policy, const Data& weights,
                       const Data& where) {
  const Axes axes = values.axes(axis);
  if (values.is_stream()) {
    const int type = values.descr()->type_num;
    if (!where && axes.starts_with_rows() && PyTypeNum_ISNUMBER(type) && !PyTypeNum_ISCOMPLEX(type))
      return Reduction(std::move(values).of_reals(), axes, policy, {weights, {}});
    values = std::move(values).whole();
  }
  return Reduction(values, axes, policy, placed_weights(weights, values, axes),
                   placed_like_numpy(where, values));
}

void Result::take(const Scaled& summary, py::handle cells) {
  py::object values = summary.read(query_);
  if (input_.is_complex) values = parts_joined(values, query_.reading);
  if (!cells && dtype_.is(dtype_of(NPY_DOUBLE))) return void(values_ = std::move(values));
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

}  // namespace pkafast
