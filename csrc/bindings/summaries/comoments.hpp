// The summary of a table's rows, for covariance.
#pragma once

#include <functional>

#include "input/reduction.hpp"
#include "pairs/pairs.hpp"
#include "summaries/readings.hpp"

namespace pkafast {

// Refuses more columns than a covariance may have.
void check_width(Index columns, bool is_pairwise);

// Refuses what is not rows of at least one column.
void require_table(const Data& values, const char* name);

// Both fill a square. If the state has no `cross`, the comoments are in its upper triangle.
void write_covariance(const Covariance& state, double divisor, double* out);
void write_correlation(const Covariance& state, double* out);

inline double covariance_of(const Pair<>& pair, const Divisor& divisor) {
  const double squares = pair.x.central_sums[0].high + pair.squares_of_y.high;
  return squares == squares ? pair.products.high / divisor.of(pair.x) : kNan;
}

// Rows that had no gaps, as Covariance describes, and any others as Pairs. They are kept apart, so
// that batches without gaps cost no more than usual.
struct Comoments {
  // Of no rows.
  explicit Comoments(Index width)
      : columns(Cells::empty({}, {width})), cross(Buffer::zeros(2 * pair_count(width))) {}

  Index width() const { return columns.count; }
  Index cells() const { return cells_for_pairs(width()); }
  Covariance complete() const { return {width(), columns.data(), cross.data()}; }
  // The most rows that any pair has, and the most weight.
  std::pair<Index, double> extent() const;
  // A count and a weight that no pair exceeds, even in state from a damaged file, where a pair may
  // have more rows than its columns. This throws if they do not fit.
  Moments<> checked_bound() const;

  // The other is as wide. This throws, and changes nothing, if the result would not fit.
  void merge(const Comoments& other);
  void decay(double factor);

  // These two read only the rows that had no gaps.
  py::object covariance(double divisor) const;
  py::object correlation() const;

  // Two columns, the first no later than the second, over the rows that have both.
  Pair<> pair(Index i, Index j) const;
  py::object pairwise_covariance(const Divisor& divisor, Index min_count) const;
  py::object pairwise_correlation(Index min_count) const;

  // A symmetric matrix of read(pair, whether that is a column with itself).
  template <class Read>
  py::object of_each_pair(int type, Read read) const {
    const npy_intp p = width(), shape[] = {p, p};
    py::object matrix = new_array(2, shape, type);
    auto* out = static_cast<decltype(read(Pair<>{}, true))*>(PyArray_DATA(as_array(matrix)));
    for (Index i = 0; i < p; ++i) {
      for (Index j = i; j < p; ++j) out[i * p + j] = out[j * p + i] = read(pair(i, j), i == j);
    }
    return matrix;
  }

  Cells columns;
  Buffer cross, gappy;
  // If given, it has the comoments in place of `cross`, as its upper triangle, and becomes the
  // first matrix that is read.
  py::object square;

 private:
  template <class Write>
  py::object matrix(Write write) const;
};

// Some columns of a table. Making an array that shows them so takes as long as a small covariance,
// and the kernels need none.
struct ColumnsOf {
  // With fewer than two axes, it is one column.
  Data data;
  bool is_transposed = false;

  Index rows() const { return data.rank() == 0 ? 1 : data.length(is_transposed); }
  Index width() const { return data.rank() < 2 ? 1 : data.length(!is_transposed); }
  Data table() const { return data.as_table(is_transposed); }
};

// Tables that lie side by side, with a weight for each row.
struct Tables {
  std::vector<ColumnsOf> each;
  Data weights;

  Index rows() const { return each[0].rows(); }
  Index width() const;
};

// A kernel gets this many products of two values at a time, which keeps Ctrl-C prompt.
constexpr Index kProductsAtOnce = 1 << 30;

// Calls visit with at most `step` rows at a time, and with what any `readers` made of those rows.
// Joins the findings that it returns.
Findings each_block(const Tables& tables, NanPolicy policy, Index step,
                    const std::function<Findings(const Table&, py::handle read)>& visit,
                    py::handle readers = {});

// A summary that is to be `read_once`, and never merged, may come as a square.
Comoments summarize_rows(const Tables& tables, NanPolicy policy, Findings& findings,
                         bool read_once = false);
// NaN and missing values are gaps.
Comoments summarize_pairs(const Tables& tables);

}  // namespace pkafast
