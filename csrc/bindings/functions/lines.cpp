#include "functions/lines.hpp"

#include <algorithm>

#include "calls/entry.hpp"
#include "calls/gil.hpp"

namespace pkafast {
namespace {

// The fields of OpenedSeries, in pkafast._openers.series.
enum OpenedSeriesField {
  kLineAxis,
  kLineTimes,
  kLineLabels,
  kLineResult,
  kLineRegions,
  kLineDress,
  kLineHeading
};

const Data& fuller_of(const Data& x, const Data& y) { return y && y.rank() > x.rank() ? y : x; }

// By default a window moves along the last axis, or down the rows if a series `has_rows`.
int axis_of_lines(const Data& x, const Data& y, py::handle axis, bool has_rows) {
  const Data& fuller = fuller_of(x, y);
  const int rank = fuller.rank();
  if (rank == 0) refuse_series_of_no_axes();
  if (axis.is_none()) return has_rows ? 0 : rank - 1;
  if (PyTuple_Check(axis.ptr())) bad_type("axis must be one integer or name, not a tuple");
  const bool borrows_names = fuller.dims().is_none() && y && y.rank() == rank;
  return reduced_axes(axis, rank, (borrows_names ? y : fuller).dims()).order[0];
}

Shape shape_of_results(const Data& x, const Data& y, int along) {
  return y ? pkafast::shape_of_results(x.shape(), y.shape(), along) : x.shape();
}

// As in Bottleneck, one series keeps its byte order.
py::object dtype_of_results(const Data& x, const Data& y) {
  const auto of = [](const Data& data) {
    return PyTypeNum_ISFLOAT(data.descr()->type_num) ? data.dtype() : dtype_of(NPY_DOUBLE);
  };
  return y ? checked(PyArray_PromoteTypes(as_descr(of(x)), as_descr(of(y)))) : of(x);
}

void require_sortable(Index rows) {
  if (rows > RowSorter::kMostRows)
    bad_value("by takes at most {:,} rows, not {:,}", RowSorter::kMostRows, rows);
}

// Those rules, for the opener: the axis, and the shape and the dtype of the results.
py::object line_up(py::handle outline_of_x, py::handle outline_of_y, py::handle given_axis,
                   py::handle has_rows, py::handle is_grouped) {
  const Data x = Data::outlined(outline_of_x), y = Data::outlined(outline_of_y);
  const int axis = axis_of_lines(x, y, given_axis, is_true(has_rows));
  const Shape shape = shape_of_results(x, y, axis);
  if (is_true(is_grouped)) require_sortable(shape[axis]);
  return py::make_tuple(axis, as_tuple(shape), dtype_of_results(x, y));
}

}  // namespace

Lines::Lines(const SeriesArguments& given) {
  if (PyUnicode_Check(given.by.ptr()))
    bad_type("by must be the labels themselves, not the name of a column");
  Argument x(given.x), y(given.y);
  Argument times = Argument::optional(given.times, plain_times);
  Argument by = Argument::optional(given.by, plain_labels);
  const bool needs_index = given.times.is_none() && is_duration(given.span);
  if (!needs_index && read_plainly(x, y, times, by)) {
    x_ = std::move(x.data);
    y_ = std::move(y.data);
    given_times_ = std::move(times.data);
    by_ = std::move(by.data);
    take_arrays(given.axis, bool(by_));
  } else {
    const py::object series = given.y ? py::make_tuple(x.for_opener(), y.for_opener())
                                      : py::object(py::make_tuple(x.for_opener()));
    const py::object duration = needs_index ? py::object(py::str(given.span_name)) : py::none();
    take_opened(python::open_series(series, times.for_opener(), given.by, given.axis, duration,
                                    given.needs_heading));
  }
  if (!by_) return;
  require_labels(by_, rows, "by");
  labels = sort_by_label(by_, sorter_.emplace(), &heading);
}

void Lines::take_arrays(py::handle given_axis, bool is_grouped) {
  axis = axis_of_lines(x_, y_, given_axis, false);
  rows = fuller_of(x_, y_).length(axis);
  if (y_) shape_ = shape_of_results(x_, y_, axis);
  if (is_grouped) require_sortable(rows);
}

void Lines::take_opened(py::handle opened) {
  axis = item_of(opened, kLineAxis).cast<int>();
  given_times_ = Data::described(item_of(opened, kLineTimes));
  by_ = Data::described(item_of(opened, kLineLabels));
  result_ = item_of(opened, kLineResult);
  regions_ = item_of(opened, kLineRegions);
  dress_ = item_of(opened, kLineDress);
  heading = item_of(opened, kLineHeading);
  rows = PyArray_DIM(as_array(result_), axis);
}

// It lies in memory as a series of its shape does.
py::object Lines::new_result() const {
  py::object dtype = dtype_of_results(x_, y_);
  if (!y_ || x_.shape() == shape_) return new_array_like(x_.object(), std::move(dtype));
  if (y_.shape() == shape_) return new_array_like(y_.object(), std::move(dtype));
  return new_array(shape_.size(), shape_.data(), std::move(dtype));
}

Times* Lines::read_times() {
  return given_times_ ? &times_.emplace(given_times_, rows, labels.rows) : nullptr;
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
  TrackLayout layouts[kTracks] = {};
  for (int k = 0; k < kTracks; ++k) {
    if (!is_given(tracks[k])) continue;
    PyArrayObject* const array = as_array(tracks[k]);
    layouts[k] = {PyArray_NDIM(array), PyArray_DIMS(array), PyArray_STRIDES(array)};
  }
  request.sorted = labels.rows;
  lay_out_lines(request, layouts, axis);
}

void run_interruptibly(void (*kernel)(WindowRequest&), WindowRequest& request) {
  interruptibly(8 * request.rows * request.lines, request.interrupt, [&] { kernel(request); });
}

py::object Lines::compute(void (*kernel)(WindowRequest&), WindowRequest& request) {
  each_region(request, [&] { run_interruptibly(kernel, request); });
  return finished_result();
}

PyArrayObject* Lines::result() {
  if (!result_) result_ = new_result();
  return as_array(result_);
}

void Lines::read_ahead() {
  if (regions_) regions_ = checked(PySequence_List(regions_.ptr()));
}

py::object Lines::finished_result() {
  // The kernels write in this machine's byte order.
  if (PyArray_ISBYTESWAPPED(as_array(result_))) checked(PyArray_Byteswap(as_array(result_), true));
  return is_given(dress_) ? dress_(result_) : result_;
}

void register_lines(py::module_& module) { define<line_up>(module, "line_up"); }

}  // namespace pkafast
