#include "functions/lines.hpp"

#include <algorithm>

#include "calls/gil.hpp"

namespace pkafast {

Lines::Lines(py::handle x, py::handle y, py::handle axis, py::handle by, const Kind& kind)
    : given_x_(x),
      given_y_(y),
      x_(Data(x, "values", kind).whole()),
      y_(y ? Data(y, "values", kind).whole() : Data()) {
  const Data& fuller = y_ && y_.rank() > x_.rank() ? y_ : x_;
  const int rank = fuller.rank();
  if (rank == 0) bad_value("a window needs an axis to move along, but the input is one number");
  if (PyTuple_Check(axis.ptr())) bad_type("axis must be one integer or name, not a tuple");
  if (x_.is_container() || y_.is_container()) open();
  if (axis.is_none()) {
    axis_ = rank > 1 && opened_ && is_true(opened_.attr("has_rows")()) ? 0 : rank - 1;
  } else {
    const bool borrows = fuller.dims().is_none() && y_ && y_.rank() == rank;
    axis_ = reduced_axes(axis, rank, (borrows ? y_ : fuller).dims()).order[0];
  }
  rows = fuller.length(axis_);
  if (y_) broadcast();
  if (opened_) place();
  if (!by.is_none()) sort_rows(by);
}

// A series never stretches along the axis, where it would be flat.
void Lines::broadcast() {
  const int rank = std::max(x_.rank(), y_.rank());
  const auto length = [&](const Data& data, int axis) -> Index {
    if (data.rank() == rank) return data.length(axis);
    return data.rank() != 1 ? -1 : axis == axis_ ? data.length(0) : 1;
  };
  for (int axis = 0; axis < rank; ++axis) {
    const Index a = length(x_, axis), b = length(y_, axis);
    if (a < 0 || b < 0 || (a != b && (axis == axis_ || (a != 1 && b != 1)))) {
      bad_value(
          "the two series have the shapes {} and {}: they must have one shape, or broadcast along "
          "all axes but axis {}, or one must be a vector as long as that axis",
          as_tuple(x_.shape()), as_tuple(y_.shape()), axis_);
    }
    shape_.push_back(a == 1 ? b : a);
  }
}

void Lines::sort_rows(py::handle by) {
  if (PyUnicode_Check(by.ptr()))
    bad_type("by must be the labels themselves, not the name of a column");
  if (rows > RowSorter::kMostRows)
    bad_value("by takes at most {:,} rows, not {:,}", RowSorter::kMostRows, rows);
  const Data labels = labels_beside(x_.rank() == 2 ? x_ : y_, by, "by").whole();
  require_labels(labels, rows);
  if (labels.is_container()) labels_ = held(labels.object());
  if (opened_ && labels_) opened_.attr("require_aligned_with")("by", labels_);
  sorted_ = sort_by_label(labels, sorter_.emplace());
}

void Lines::open() {
  opened_ = helper("Series")(given_x_, x_.object(), or_none(given_y_), y_.object());
}

void Lines::place() const { opened_.attr("place")(axis_, as_tuple(y_ ? shape_ : x_.shape())); }

Times* Lines::times(py::handle given, const char* name, py::handle span) {
  if (given.is_none() && !is_duration(span)) return nullptr;
  if (given.is_none() && !opened_) open(), place();
  const py::object found = given.is_none() ? opened_.attr("index_of_times")(name) : held(given);
  const Data data = Data(found, "times", kTimes).whole();
  times_.emplace(data, rows, sorted_);
  if (labels_ && data.is_container()) helper("require_same_rows")(labels_, data.object());
  if (opened_ && !given.is_none()) opened_.attr("require_aligned_with")("times", data.object());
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

// `tracks` are arrays or None, in the order of Track. Each broadcasts to the result as a series
// may.
void Lines::set_tracks(WindowRequest& request, const py::handle* tracks) const {
  PyArrayObject* result = as_array(tracks[kResult]);
  request.result = PyArray_BYTES(result);
  kernel_type(PyArray_TYPE(result), PyArray_ITEMSIZE(result), request.result_type);
  for (int k = 0; k < kResult; ++k) {
    request.inputs[k] = {};
    if (is_given(tracks[k]) && !describe(as_array(tracks[k]), request.inputs[k]))
      bad_value("an array does not fit");
  }
  const auto strides = [&](int axis) {
    Offsets found{};
    for (int k = 0; k < kTracks; ++k) {
      if (!is_given(tracks[k])) continue;
      PyArrayObject* array = as_array(tracks[k]);
      const bool is_vector = PyArray_NDIM(array) != PyArray_NDIM(result);
      if (is_vector) require_size(PyArray_NDIM(array), 1);
      if (axis != axis_ && (is_vector || PyArray_DIM(array, axis) == 1)) continue;
      require_size(PyArray_DIM(array, is_vector ? 0 : axis), PyArray_DIM(result, axis));
      found.in[k] = PyArray_STRIDE(array, is_vector ? 0 : axis);
    }
    return found;
  };
  int others[kMaxAxes];
  request.rank = 0;
  for (int axis = 0; axis < PyArray_NDIM(result); ++axis) {
    if (axis != axis_ && PyArray_DIM(result, axis) != 1) others[request.rank++] = axis;
  }
  std::sort(others, others + request.rank, [&](int a, int b) {
    return std::abs(PyArray_STRIDE(result, a)) < std::abs(PyArray_STRIDE(result, b));
  });
  request.sorted = sorted_;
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
    const Data& whole = !y_ || x_.shape() == shape_ ? x_ : y_;
    result = !y_ || whole.shape() == shape_ ? new_array_like(whole.object(), dtype)
                                            : new_array(shape_.size(), shape_.data(), dtype);
    run({x_.object(), {}, y_.object(), {}, result});
  } else {
    const py::object regions = opened_.attr("tracks")(dtype);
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
