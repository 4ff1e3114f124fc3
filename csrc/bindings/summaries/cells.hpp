// An array of moment states, with field f of cell i at f * count + i.
#pragma once

#include <algorithm>

#include "cells/orders.hpp"
#include "input/arguments.hpp"
#include "pkafast/extrema.hpp"
#include "pkafast/total.hpp"

namespace pkafast {

// From this field on, Moments are numbers in two halves: the mean, and then the central sums.
constexpr Index kFirstSum = offsetof(Moments<>, mean) / sizeof(double);

constexpr Index kMostFields = kDoublesIn<Moments<8>> + kDoublesIn<Extrema<>>;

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

// Doubles. Those of one cell need no allocation, and more are NumPy's, which asks for huge pages.
// Copying lets no other thread run.
class Buffer {
 public:
  explicit Buffer(npy_intp size = 0) : size_(size) {
    if (size > kLocal) array_ = new_array(1, &size, NPY_DOUBLE);
  }
  static Buffer zeros(npy_intp size);
  // Takes over a contiguous array.
  static Buffer of(py::handle array);
  Buffer(const Buffer& other) : Buffer(other.size_) { std::copy_n(other.data(), size_, data()); }
  Buffer(Buffer&&) = default;
  Buffer& operator=(Buffer&&) = default;

  Index size() const { return size_; }
  double* data() const {
    return array_
               ? static_cast<double*>(PyArray_DATA(reinterpret_cast<PyArrayObject*>(array_.ptr())))
               : local_;
  }
  py::object copied(const Shape& shape) const;

 private:
  static constexpr Index kLocal = kMostFields;
  Index size_;
  py::object array_;
  mutable double local_[kLocal];
};

inline Index product_of(const Shape& shape) {
  Index product = 1;
  for (const Index length : shape) {
    if (__builtin_mul_overflow(product, length, &product) || product > INT64_MAX / 256)
      throw std::bad_alloc();
  }
  return product;
}

// Cells to be read, in `outer` runs of `inner` neighbours. Run i is the order[i]-th in memory.
struct CellView {
  const double* first;
  Layout layout;
  const Shape& shape;
  Index field_stride, inner, outer = 1, outer_stride = 0;
  const std::int32_t* order = nullptr;

  const double* run(Index i) const { return first + (order ? order[i] : i) * outer_stride; }
  // A new array, shaped (fields, *shape).
  py::object fields() const;
};

struct Cells {
  // The fields are not yet written.
  PKAFAST_INLINE Cells(Layout layout, const Shape& shape)
      : layout(layout), shape(shape), count(product_of(shape)), fields(layout.fields() * count) {}
  // Takes over saved fields, after checking them.
  Cells(Layout layout, py::handle saved);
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
  // The same for the fields of just one cell.
  void merge_one(const double* other);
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
  if (!is_finite(state.weight.high + weight)) bad_value("the sum of the weights overflows float64");
}

// Only the count and the weight: the largest that any of the cells has.
Moments<> fullest(const double* fields, Index cells);

inline bool is_negative(Twofold<> x) { return x.high < 0 || x.high + x.low < 0; }

// These three take the fields of as many cells.
void check_capacity(const double* a, const double* b, Index cells);
void check_saved(const double* fields, Index cells);
void merge_fields(double* target, const double* source, Layout layout, Index cells);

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

}  // namespace pkafast
