// An array of moment states, with field f of cell i at f * count + i.
#pragma once

#include "cells/orders.hpp"
#include "pkafast/total.hpp"
#include "plan/run.hpp"
#include "states/buffer.hpp"
#include "states/shape.hpp"

namespace pkafast {

// From this field on, Moments are numbers in two halves: the mean, and then the central sums.
constexpr Index kFirstSum = offsetof(Moments<>, mean) / sizeof(double);

// What each cell holds: Moments or, at order 1, a Total, and then perhaps Extrema.
struct Layout {
  int order = 2;
  bool extrema = false;

  StateKind kind() const {
    if (order == 1) return StateKind::total;
    return with_moments(order, [](auto empty) { return kind_of(empty); });
  }
  Index moment_fields() const {
    if (order == 1) return kDoublesIn<Total<>>;
    return with_moments(order, [](auto empty) { return kDoublesIn<decltype(empty)>; });
  }
  Index fields() const { return moment_fields() + (extrema ? kDoublesIn<Extrema<>> : 0); }
};

// Cells to be read, in `outer` runs of `inner` neighbours. Run i is the order[i]-th in memory.
struct CellView {
  const double* first;
  Layout layout;
  const Shape& shape;
  Index field_stride, inner, outer = 1, outer_stride = 0;
  const std::int32_t* order = nullptr;

  const double* run(Index i) const { return first + (order ? order[i] : i) * outer_stride; }
  // Fills an array that is shaped (fields, *shape).
  void copy_fields(double* to) const;
};

struct Cells {
  // The fields are not yet written.
  PKAFAST_INLINE Cells(Layout layout, const Shape& shape)
      : layout(layout), shape(shape), count(product_of(shape)), fields(layout.fields() * count) {}
  // Takes over saved fields, after checking them.
  Cells(Layout layout, const Shape& shape, Buffer saved);
  static Cells empty(Layout layout, const Shape& shape) {
    Cells cells(layout, shape);
    cells.clear();
    return cells;
  }

  double* data() const { return fields.data(); }
  Moments<> operator[](Index cell) const { return load_cell<Moments<>>(data(), count, cell); }
  CellView view() const { return {data(), layout, shape, count, count}; }
  bool has_weight() const;

  void clear();
  // Throws, and changes nothing, if a cell cannot hold the result.
  void merge(const Cells& other);
  // Adds a run to cells that have no shape. Returns false, and changes nothing, if it needs a plan.
  bool add(const Run& run, NanPolicy policy);
  // Call it before each cell gets up to this many observations in place. It throws likewise.
  void allow_for(Index observations);

  Layout layout;
  Shape shape;
  Index count;
  Buffer fields;

 private:
  // No count is larger. Finding the largest each time would take a fifth of a frame's push.
  Index most_ = INT64_MAX;
};

// Throws if the count or the weight of a merged state would overflow.
template <int Order>
PKAFAST_INLINE void check_capacity(const Moments<Order>& state, std::int64_t count, double weight) {
  if (state.count > INT64_MAX - count) refuse_count();
  if (!is_finite(state.weight.high + weight)) refuse("the sum of the weights overflows float64");
}

// Only the count and the weight: the largest that any of the cells has.
Moments<> fullest(const double* fields, Index cells);

inline bool is_negative(Twofold<> x) { return x.high < 0 || x.high + x.low < 0; }

// These take the fields of as many cells. Without a layout, only those of order 2 are checked.
void check_capacity(const double* a, const double* b, Index cells);
void check_saved(const double* fields, Index cells);
void check_saved(const double* fields, Layout layout, Index cells);
void merge_fields(double* target, const double* source, Layout layout, Index cells);

// Merges the fields of one cell into another's. Throws, and changes nothing, if they do not fit.
void merge_one(double* target, const double* source, Layout layout);

// Takes several numbers for each cell, as a field of high halves and then one of low halves.
void check_saved_halves(const double* halves, Index numbers, Index cells);

void decay_fields(double* fields, Layout layout, Index cells, double factor);

// Not through load_cell, whose wide loads would stall on the narrow stores of the last push.
template <class Cell>
PKAFAST_INLINE Cell& only_cell(double* fields) {
  return *reinterpret_cast<Cell*>(fields);
}

// Adds to the fields of one cell, or throws and changes nothing.
void push_number(double* fields, Layout layout, NanPolicy policy, Twofold<> value, double weight);

// Writes the fields of one cell, unless it returns kNeedsPlan.
PKAFAST_INLINE Findings summarize(const Run& run, Layout layout, double* fields) {
  const Findings findings = reduce(run, layout.kind(), {fields});
  if (layout.extrema) reduce(run, StateKind::extrema, {fields + layout.moment_fields()});
  return findings;
}

inline Findings reduce_request(Request& request) { return reduce(request); }

// Fills the cells with the summary of the values times `scale`. `run` calls the kernels.
PKAFAST_INLINE Findings summarize(Request& request, const Cells& cells, double scale,
                                  Findings (*run)(Request&)) {
  request.kind = cells.layout.kind();
  request.scale = scale;
  request.output = {cells.data(), cells.count};
  const Findings findings = run(request);
  if (cells.layout.extrema) {
    request.kind = StateKind::extrema;
    request.output.data = cells.data() + cells.layout.moment_fields() * cells.count;
    run(request);
  }
  return findings;
}

PKAFAST_INLINE bool Cells::add(const Run& run, NanPolicy policy) {
  double part[kMostFields];
  const Findings findings = accepted(summarize(run, layout, part), policy);
  if (findings == kNeedsPlan) return false;
  merge_one(data(), part, layout);
  most_ = INT64_MAX;
  return true;
}

}  // namespace pkafast
