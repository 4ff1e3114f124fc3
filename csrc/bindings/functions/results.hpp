// What the functions that stand in for NumPy's and SciPy's share: their input, and their results.
#pragma once

#include "summaries/summarize.hpp"

namespace pkafast {

// A PlainReader for real or complex numbers that the kernels do justice to.
py::object plain_numbers(py::handle given);

// Whether float64 arithmetic does a type justice.
inline bool has_kernel(const PyArray_Descr* dtype) {
  const int type = dtype->type_num;
  return PyTypeNum_ISNUMBER(type) && type != NPY_LONGDOUBLE && type != NPY_CLONGDOUBLE;
}

// The dtype that NumPy gives the mean of such values, or their spread.
PKAFAST_INLINE int result_type(int type, bool is_mean) {
  if (__builtin_expect(type == NPY_DOUBLE, 1)) return NPY_DOUBLE;
  if (!PyTypeNum_ISCOMPLEX(type)) return PyTypeNum_ISFLOAT(type) ? type : NPY_DOUBLE;
  return is_mean ? type : type - NPY_CFLOAT + NPY_FLOAT;
}

inline int result_type(const Data& values, bool is_mean) {
  return result_type(values.descr()->type_num, is_mean);
}

// The statistic of a whole array, in float64 or float32.
class SingleResult {
 public:
  using Room = double[2];

  // It is a number, or with `keepdims` an array with as many axes as the values have.
  PKAFAST_INLINE SingleResult(PyArrayObject* values, bool keepdims, int type)
      : rank_(keepdims ? PyArray_NDIM(values) : 0), type_(type) {}

  PKAFAST_INLINE bool is_possible() const { return type_ == NPY_DOUBLE || type_ == NPY_FLOAT; }

  // Has the kernels write up to two statistics to the room.
  PKAFAST_INLINE Output output(Room& room, Statistic statistic, double ddof,
                               const double* centre = nullptr) const {
    return {room, 1, statistic, ddof, type_ == NPY_FLOAT, centre};
  }

  PKAFAST_INLINE py::object written(const Room& room, int which = 0) const {
    return of(type_ == NPY_FLOAT ? read_as<float>(reinterpret_cast<const char*>(room) + 4 * which)
                                 : room[which]);
  }

  PKAFAST_INLINE py::object of(double value) const {
    if (rank_ > 0) return array_of(value, rank_, type_);
    return type_ == NPY_FLOAT ? float32_scalar(value) : float64_scalar(value);
  }

 private:
  static py::object array_of(double value, int rank, int type);

  const int rank_, type_;
};

// Calls use(summary, cells) for a few thousand cells at a time, unless that would read some input
// again. `cells` are slices, or null for all.
template <class Use>
Findings each_summary(Reduction& input, Layout layout, Use use) {
  const auto take = [&](Reduction& part, py::handle cells) {
    Scaled summary = scaled_summary(part, layout);
    use(summary, cells);
    return summary.findings;
  };
  if (input.request.output.cells <= kCellsAtOnce || input.values.is_stream())
    return take(input, {});
  Findings findings = 0;
  input.is_whole();
  for (py::handle cells : python::slabs(input.pieces(), kCellsAtOnce)) {
    Reduction slab = input;
    int own = 0;
    for (int axis = 0; axis < input.values.rank(); ++axis) {
      if (input.axes.has(axis)) continue;
      const py::object span = item_of(cells, own);
      const auto start = span.attr("start").cast<Index>();
      slab.narrow(axis, start, span.attr("stop").cast<Index>() - start);
      ++own;
    }
    findings |= take(slab, cells);
  }
  return findings;
}

// A statistic of each cell, gathered from their summaries.
class Result {
 public:
  Result(const Reduction& input, const Query& query, py::object dtype)
      : input_(input), query_(query), dtype_(std::move(dtype)) {}

  void take(const Scaled& summary, py::handle cells);
  py::object shaped(const Shape& shape) const { return reshaped(values_, shape); }

  // An array, or if it has no axes, a number.
  static py::object reshaped(py::object values, const Shape& shape);

 private:
  const Reduction& input_;
  const Query query_;
  py::object dtype_, values_;
};

}  // namespace pkafast
