// The mean, the spreads, the skewness and the kurtosis of an array.
#include "api/arrays.hpp"
#include "states/scaled.hpp"
#include "threads/threads.hpp"

namespace pkafast {
namespace {

static_assert(PKAFAST_MEAN == int(Statistic::mean) &&
              PKAFAST_MEAN_AND_VARIANCE == int(Statistic::mean_and_variance));

PKAFAST_INLINE void write_result(const Output& output, Index place, double result) {
  if (output.float32) {
    static_cast<float*>(output.data)[place] = result;
  } else {
    static_cast<double*>(output.data)[place] = result;
  }
}

// Calls use(summary, first cell) for a few thousand cells at a time.
template <class Use>
void each_summary(Request& request, Layout layout, Index first_cell, Use& use) {
  const Index cells = lay_out_cells(request);
  if (cells == 0) return;
  if (cells <= kCellsAtOnce) return use(Scaled::of(request, layout), first_cell);
  const auto can_be_halved = [](const Axis& axis) { return !axis.reduced && axis.length > 1; };
  Axis& outer = *std::find_if(request.axes, request.axes + request.rank, can_be_halved);
  const Index length = outer.length, half = length / 2;
  outer.length = half;
  each_summary(request, layout, first_cell, use);
  outer.length = length - half;
  advance(request.inputs, outer, half);
  each_summary(request, layout, first_cell + cells / length * half, use);
  advance(request.inputs, outer, -half);
  outer.length = length;
}

// For values whose powers lie beyond the range of doubles.
void estimate_from_summaries(Request& request, const Output& output) {
  const Query query{reading_of(output.statistic), {output.ddof}};
  const bool has_both = output.statistic == Statistic::mean_and_variance;
  const auto write = [&](const Scaled& summary, Index first_cell) {
    for (Index i = 0; i < summary.cells.count; ++i) {
      if (has_both) write_result(output, first_cell + i, summary.read(i, {Reading::mean}));
      write_result(output, has_both * output.cells + first_cell + i, summary.read(i, query));
    }
  };
  each_summary(request, {request.kind == StateKind::total ? 1 : 2}, 0, write);
}

__attribute__((noinline)) void estimate_any(ArrayView values, const pkafast_array* weights,
                                            const Index* axis, bool omit_nan, Output output) {
  const ThreadPermit permit(false);
  Request request;
  fill_request(request, values, axes_of(values, axis), weights);
  checked_finite("ddof", output.ddof);
  output.cells = request.output.cells;
  request.output = output;
  request.omit_nan = omit_nan;
  request.kind = kind_for(output.statistic, weights);
  const Findings findings = accepted(reduce(request), NanPolicy::propagate);
  if (needs_care(findings, nullptr)) estimate_from_summaries(request, output);
}

PKAFAST_INLINE bool is_reduced_whole(ArrayView values, const Index* axis) {
  return !axis || (values.rank() == 1 && (*axis == 0 || *axis == -1));
}

__attribute__((noinline)) void shape_of_any(ArrayView values, const Index* axis, const Query& query,
                                            const Output& output) {
  const ThreadPermit permit(false);
  Request request;
  fill_request(request, values, axes_of(values, axis), nullptr);
  const auto write = [&](const Scaled& summary, Index first_cell) {
    for (Index i = 0; i < summary.cells.count; ++i)
      write_result(output, first_cell + i, summary.read(i, query));
  };
  each_summary(request, {4}, 0, write);
}

}  // namespace
}  // namespace pkafast

using namespace pkafast;

int pkafast_kept_shape(ptrdiff_t* shape, const pkafast_array* values, int64_t axis) {
  return status_of([&] {
    const int reduced = checked_axis(axis, values->rank);
    std::copy_n(values->lengths, reduced, shape);
    std::copy(values->lengths + reduced + 1, values->lengths + values->rank, shape + reduced);
  });
}

int pkafast_estimate(void* results, int64_t statistic, int64_t skips_nan,
                     const pkafast_array* given, const pkafast_array* weights, const int64_t* axis,
                     double ddof) {
  return status_of([&]() __attribute__((always_inline)) {
    const ArrayView values(given);
    const Output output{results, 1, Statistic(statistic), ddof, values.type() == Type::float32};
    Run run;
    run.omit_nan = skips_nan && values.type() <= Type::float32;
    if (!weights && is_reduced_whole(values, axis) && is_finite(ddof) && values.find_run(run)) {
      const Findings findings = reduce(run, kind_for(output.statistic, false), output);
      if (__builtin_expect(!needs_care(findings, nullptr), 1)) return;
    }
    estimate_any(values, weights, axis, run.omit_nan, output);
  });
}

int pkafast_skew_or_kurtosis(void* results, int64_t statistic, const pkafast_array* given,
                             const int64_t* axis, int64_t bias, int64_t fisher) {
  return status_of([&] {
    const ArrayView values(given);
    const Reading reading = statistic == PKAFAST_SKEW ? Reading::skew : Reading::kurtosis;
    const Query query{reading, {}, 0, bias != 0, fisher != 0};
    Output output{results};
    output.float32 = values.type() == Type::float32;
    Run run{};
    double fields[kMostFields];
    if (is_reduced_whole(values, axis) && values.find_run(run) &&
        summarize_if_ordinary(run, fields)) {
      write_result(output, 0, read_cell(fields, 1, {4}, query));
    } else {
      shape_of_any(values, axis, query, output);
    }
  });
}
