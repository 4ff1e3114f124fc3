// What the functions that stand in for NumPy's and SciPy's share: their input, and their results.
#pragma once

#include "summaries/summarize.hpp"

namespace pkafast {

// Real or complex numbers, and whatever else NumPy may make sense of.
extern const Kind kAnything;

// Whether float64 arithmetic does a type justice.
inline bool has_kernel(const PyArray_Descr* dtype) {
  const int type = dtype->type_num;
  return PyTypeNum_ISNUMBER(type) && type != NPY_LONGDOUBLE && type != NPY_CLONGDOUBLE;
}

// The dtype that NumPy gives the mean of such values, or their spread.
int result_type(const Data& values, bool is_mean);

// A stream stays one only if it holds real numbers and its parts merge. `where` may be absent.
Reduction reduction_of(Data values, py::handle axis, NanPolicy policy, const Data& weights = {},
                       const Data& where = {});

// Calls use(summary, cells) for a few thousand cells at a time, unless that would read some input
// again. `cells` are slices, or null for all.
template <class Use>
Findings each_summary(Reduction& input, Layout layout, Use use) {
  constexpr Index kCellsAtOnce = 1 << 13;
  const auto take = [&](Reduction& part, py::handle cells) {
    Scaled summary = Scaled::of(part, layout);
    return use(summary, cells), summary.findings;
  };
  if (input.request.output.cells <= kCellsAtOnce || input.values.is_stream())
    return take(input, {});
  Findings findings = 0;
  input.is_whole();
  for (py::handle cells : input.opened().attr("slabs")(kCellsAtOnce)) {
    Reduction slab = input;
    for (int axis = 0, own = 0; axis < input.values.rank(); ++axis) {
      if (input.axes.has(axis)) continue;
      const py::object span = cells[py::int_(own++)];
      const auto start = span.attr("start").cast<Index>();
      slab.narrow(axis, start, span.attr("stop").cast<Index>() - start);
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
