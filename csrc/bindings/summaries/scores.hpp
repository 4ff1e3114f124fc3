// What every `standardize` shares.
#pragma once

#include <cmath>

#include "cells/scaling.hpp"
#include "input/opened.hpp"
#include "states/readings.hpp"

namespace pkafast {

inline void read_scale(Scaling& job, py::handle ddof, py::handle eps, py::handle reliability) {
  job.reliability = is_true(reliability);
  job.ddof = finite_number("ddof", ddof);
  job.eps = finite_number("eps", eps);
  if (job.eps < 0) bad_value("eps must not be negative, not {}", eps);
}

PKAFAST_INLINE Scale<> scale_of(const Moments<>& cell, const Scaling& job) {
  const double variance = cell.central_sums[0].high / Divisor{job.ddof, job.reliability}.of(cell);
  return {mean(cell), cell.mean.low, std::sqrt(square_of_scale(cell, variance, job.eps))};
}

// A number whose score is a float64.
inline bool read_unscaled(py::handle given, Twofold<>& x) {
  return !PyArray_IsScalar(given.ptr(), Float) && read_number(given.ptr(), x);
}

inline py::object score_of(Twofold<> x, const Moments<>& cell, const Scaling& job) {
  const Scale<> scale = scale_of(cell, job);
  return float64_scalar((((x.high - scale.high) + x.low) - scale.low) / scale.deviation);
}

// Room for the scores. `whole` is the values as one array, or null.
inline py::object new_scores(const Data& values, py::handle whole) {
  const py::object dtype = dtype_of(values.descr()->type_num == NPY_FLOAT ? NPY_FLOAT : NPY_DOUBLE);
  return whole ? new_array_like(whole, dtype) : python::empty_like(values.object(), dtype);
}

// The scores as a number, or in the container that the values were given in.
inline py::object dressed_scores(py::object scores, const Opened& batch) {
  if (!batch.dress.is_none()) return batch.dress(scores);
  return checked(PyArray_Return(as_array(scores.release())));
}

// The kernels know nothing of masks.
inline void blank_missing(py::handle scores, const PieceRequest& piece) {
  const Operand* const inputs = piece.request.inputs;
  if (inputs[kHidden].data || inputs[kValid].data) python::blank_missing(scores, piece.views);
}

// The axis of the results' shortest stride comes first, and those that follow on are joined.
inline void set_axes(Scaling& job, const Request& piece, PyArrayObject* results) {
  job.rank = 0;
  for (int i = 0; i < piece.rank; ++i) {
    const Axis& axis = piece.axes[i];
    if (axis.length != 1)
      job.axes[job.rank++] = {axis.length, axis.stride[kValues], PyArray_STRIDE(results, i),
                              axis.stride[kOutput]};
  }
  std::sort(job.axes, job.axes + job.rank, [](const ScaledAxis& a, const ScaledAxis& b) {
    return std::abs(a.result) < std::abs(b.result);
  });
  int rank = 0;
  for (const ScaledAxis* next = job.axes; next < job.axes + job.rank; ++next) {
    ScaledAxis& last = job.axes[std::max(0, rank - 1)];
    if (rank > 0 && next->value == last.value * last.length &&
        next->result == last.result * last.length && next->cell == last.cell * last.length) {
      last.length *= next->length;
    } else {
      job.axes[rank++] = *next;
    }
  }
  job.rank = std::max(rank, 2);
  std::fill(job.axes + rank, job.axes + job.rank, ScaledAxis{1, 8, 8, 0});
}

}  // namespace pkafast
