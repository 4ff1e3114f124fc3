// Sums of values and of their squares as Python's integers, and statistics rounded once from them.
#pragma once

#include "exact/exact.hpp"
#include "input/reduction.hpp"
#include "input/spans.hpp"

namespace pkafast {

// The sum counts 2^-kExactUnit, the smallest double, and the squares count the square of that.
struct ExactCell {
  Tally tally{};
  py::object sum = py::int_(0), squares = sum;

  Index count() const { return tally.finite + others(); }
  // Takes an integer, a float of any size, or a fraction whose denominator is a power of two.
  void add(py::handle number);
  void add(const ExactCell& other);
  // Throws if no data has what is left.
  void subtract(const ExactCell& other);
  // Whether it passes the tests that the sums of any data would.
  bool is_possible() const;

  double mean() const;
  // The variance or its root.
  double spread(const Ratio& ddof, bool is_root) const;

 private:
  void add(py::handle digits, Index shift);
  Index others() const {
    return tally.nans + tally.positive_infinities + tally.negative_infinities;
  }
};

struct ExactCells {
  explicit ExactCells(const Shape& shape);
  bool is_empty() const;

  Shape shape;
  std::vector<ExactCell> each;
};

ExactCells summarize_exactly(Reduction& input);
ExactCells summarize_exactly(const ColumnGroup& column);

}  // namespace pkafast
