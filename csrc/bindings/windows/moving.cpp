// The moving and exponentially weighted functions, on arrays that Python has checked.
#include <algorithm>
#include <cstdlib>

#include "arrays.hpp"
#include "gil.hpp"
#include "windows/windows.hpp"

namespace pkafast {
namespace {

// `tracks` are arrays of one shape, or None, in the order of Track.
void set_tracks(WindowRequest& request, const py::tuple& tracks, int axis) {
  require_size(tracks.size(), kTracks);
  PyArrayObject* result = as_array(tracks[kResult]);
  const int rank = PyArray_NDIM(result), type = PyArray_TYPE(result);
  if (axis < 0 || axis >= rank || !PyArray_ISBEHAVED(result) ||
      (type != NPY_DOUBLE && type != NPY_FLOAT))
    throw py::value_error("the result does not fit");
  request.result = PyArray_BYTES(result), request.float32 = type == NPY_FLOAT;

  Offsets strides[kMaxAxes] = {};
  for (int k = 0; k < kTracks; ++k) {
    if (k != kFirst && tracks[k].is_none()) continue;
    PyArrayObject* array = as_array(tracks[k]);
    if (!PyArray_SAMESHAPE(array, result) || (k < kResult && !describe(array, request.inputs[k])))
      throw py::value_error("an array does not fit");
    for (int i = 0; i < rank; ++i) strides[i].in[k] = PyArray_STRIDE(array, i);
  }
  if ((request.statistic >= Moving::covariance) == tracks[kSecond].is_none())
    throw py::value_error("the statistic takes another number of series");

  std::vector<int> others;
  for (int i = 0; i < rank; ++i) {
    if (i != axis && PyArray_DIM(result, i) != 1) others.push_back(i);
  }
  std::sort(others.begin(), others.end(), [&](int a, int b) {
    return std::abs(strides[a].in[kFirst]) < std::abs(strides[b].in[kFirst]);
  });
  request.rows = PyArray_DIM(result, axis), request.step = strides[axis], request.lines = 1;
  request.strides[0] = {};
  for (const int i : others) {
    request.lines *= request.lengths[request.rank] = PyArray_DIM(result, i);
    request.strides[request.rank++] = strides[i];
  }
}

// `times` is None, or a contiguous array of int64 or float64.
void set_times(Reach& reach, py::handle times, Index rows) {
  if (times.is_none()) return;
  PyArrayObject* array = as_array(times);
  require_size(PyArray_SIZE(array), rows);
  if (!PyArray_ISCARRAY_RO(array) || PyArray_ITEMSIZE(array) != 8)
    throw py::value_error("the times do not fit");
  if (PyArray_ISFLOAT(array)) {
    reach.real_times = static_cast<const double*>(PyArray_DATA(array));
  } else {
    reach.whole_times = static_cast<const std::int64_t*>(PyArray_DATA(array));
  }
}

// See Statistic in pkafast/_functions/lines.py.
void set_statistic(WindowRequest& request, py::handle statistic) {
  const auto [kind, min_count, ddof, bias, fisher] =
      statistic.cast<std::tuple<Moving, double, double, bool, bool>>();
  request.statistic = kind, request.min_count = min_count, request.ddof = ddof;
  request.bias = bias, request.fisher = fisher;
}

void run(void (*kernel)(const WindowRequest&), const WindowRequest& request) {
  const ReleasedIfLarge released(8 * request.rows * request.lines);
  kernel(request);
}

void move_arrays(const py::tuple& tracks, int axis, py::handle statistic, py::handle times,
                 py::handle behind, py::handle ahead, bool is_centred) {
  WindowRequest request;
  set_statistic(request, statistic), set_tracks(request, tracks, axis);
  Reach& reach = request.reach;
  set_times(reach, times, request.rows);
  reach.is_centred = is_centred;
  if (reach.real_times) {
    reach.real_behind = as_twofold(behind), reach.real_ahead = as_twofold(ahead);
  } else {
    reach.behind = behind.cast<std::uint64_t>(), reach.ahead = ahead.cast<std::uint64_t>();
  }
  run(move, request);
}

void weigh_arrays(const py::tuple& tracks, int axis, py::handle statistic, py::handle times,
                  double alpha, double halflife) {
  WindowRequest request;
  set_statistic(request, statistic), set_tracks(request, tracks, axis);
  set_times(request.reach, times, request.rows);
  request.decay = {alpha, halflife};
  run(weigh_exponentially, request);
}

}  // namespace

void register_moving(py::module_& module) {
  py::enum_<Moving>(module, "Moving")
      .value("mean", Moving::mean)
      .value("variance", Moving::variance)
      .value("deviation", Moving::deviation)
      .value("skew", Moving::skew)
      .value("kurtosis", Moving::kurtosis)
      .value("covariance", Moving::covariance)
      .value("correlation", Moving::correlation);
  module.def("move", move_arrays);
  module.def("weigh_exponentially", weigh_arrays);
}

}  // namespace pkafast
