#include "functions/lines.hpp"

#include <algorithm>

#include "calls/gil.hpp"

namespace pkafast {

Lines::Lines(py::handle x, py::handle y, py::handle axis)
    : given_x_(x), given_y_(y), x_(Data(x).whole()), y_(y ? Data(y).whole() : Data()) {
  if (y_ && x_.shape() != y_.shape()) {
    bad_value("x and y must have one shape, not {} and {}", as_tuple(x_.shape()),
              as_tuple(y_.shape()));
  }
  if (x_.rank() == 0)
    bad_value("a window needs an axis to move along, but the input is one number");
  if (PyTuple_Check(axis.ptr())) bad_type("axis must be one integer or name, not a tuple");
  if (x_.is_container() || y_.is_container()) opened();
  if (axis.is_none()) {
    axis_ = x_.rank() > 1 && opened_ && is_true(opened_.attr("has_rows")()) ? 0 : x_.rank() - 1;
  } else {
    axis_ = reduced_axes(axis, x_.rank(), (x_.dims().is_none() ? y_ : x_).dims()).order[0];
  }
  rows = x_.length(axis_);
  if (opened_) opened_.attr("require_aligned")(axis_);
}

py::handle Lines::opened() {
  if (!opened_) opened_ = helper("Series")(given_x_, x_.object(), or_none(given_y_), y_.object());
  return opened_;
}

Times* Lines::times(py::handle given, const char* name, py::handle span) {
  if (given.is_none() && !is_duration(span)) return nullptr;
  const py::object found =
      given.is_none() ? opened().attr("index_of_times")(name, axis_) : held(given);
  const Data data = Data(found, "times", kTimes).whole();
  times_.emplace(data, rows);
  if (opened_ && !given.is_none()) opened_.attr("require_aligned_times")(data.object(), axis_);
  return &*times_;
}

// As in Bottleneck, one series keeps its byte order.
py::object Lines::result_dtype() const {
  const auto of = [](const Data& data) {
    return PyTypeNum_ISFLOAT(data.descr()->type_num) ? data.dtype() : dtype_of(NPY_DOUBLE);
  };
  const py::object dtype =
      y_ ? checked(PyArray_PromoteTypes(as_descr(of(x_)), as_descr(of(y_)))) : of(x_);
  return opened_ ? opened_.attr("fit_dtype")(dtype) : dtype;
}

// `tracks` are arrays of one shape, or None, in the order of Track.
void Lines::set_tracks(WindowRequest& request, const py::handle* tracks) const {
  PyArrayObject* result = as_array(tracks[kResult]);
  request.result = PyArray_BYTES(result);
  kernel_type(PyArray_TYPE(result), PyArray_ITEMSIZE(result), request.result_type);
  for (int k = 0; k < kResult; ++k) {
    request.inputs[k] = {};
    if (!is_given(tracks[k])) continue;
    if (!PyArray_SAMESHAPE(as_array(tracks[k]), result) ||
        !describe(as_array(tracks[k]), request.inputs[k]))
      bad_value("an array does not fit");
  }
  const auto strides = [&](int axis) {
    Offsets found;
    for (int k = 0; k < kTracks; ++k)
      found.in[k] = is_given(tracks[k]) ? PyArray_STRIDE(as_array(tracks[k]), axis) : 0;
    return found;
  };
  int others[kMaxAxes];
  request.rank = 0;
  for (int axis = 0; axis < PyArray_NDIM(result); ++axis) {
    if (axis != axis_ && PyArray_DIM(result, axis) != 1) others[request.rank++] = axis;
  }
  std::sort(others, others + request.rank, [&](int a, int b) {
    return std::abs(strides(a).in[kFirst]) < std::abs(strides(b).in[kFirst]);
  });
  request.rows = rows, request.step = strides(axis_), request.lines = 1, request.strides[0] = {};
  for (int i = 0; i < request.rank; ++i) {
    request.lines *= request.lengths[i] = PyArray_DIM(result, others[i]);
    request.strides[i] = strides(others[i]);
  }
}

py::object Lines::compute(void (*kernel)(const WindowRequest&), WindowRequest& request) {
  const auto run = [&](std::initializer_list<py::handle> tracks) {
    set_tracks(request, tracks.begin());
    interruptibly(8 * rows * request.lines, request.interrupt, [&] { kernel(request); });
  };
  py::object dtype = result_dtype(), result;
  if (!opened_) {
    result = new_array_like(x_.object(), dtype);
    run({x_.object(), {}, y_.object(), {}, result});
  } else {
    const py::object regions = opened_.attr("tracks")(axis_, dtype);
    while (const py::object tracks = next_of(regions)) {
      PyObject** each = PySequence_Fast_ITEMS(tracks.ptr());
      run({each[0], each[1], each[2], each[3], each[4]});
    }
    result = opened_.attr("result");
  }
  // The kernels write in this machine's byte order.
  if (PyArray_ISBYTESWAPPED(as_array(result))) checked(PyArray_Byteswap(as_array(result), true));
  return opened_ ? opened_.attr("dressed")() : result;
}

}  // namespace pkafast
