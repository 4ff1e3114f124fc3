// The summary of a table's rows, for covariance.
#pragma once

#include "pairs/pairs.hpp"
#include "states/readings.hpp"

namespace pkafast {

// Refuses more columns than a covariance may have.
void check_width(Index columns, bool is_pairwise);

// Both fill a square. If the state has no `cross`, the comoments are in its upper triangle.
void write_covariance(const Covariance& state, double divisor, double* out);
void write_correlation(const Covariance& state, double* out);

void decay(const Covariance& state, double factor);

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
  // Only a count and a weight: the most that any pair has.
  Moments<> extent() const;
  // A count and a weight that no pair exceeds, even in state from a damaged file, where a pair may
  // have more rows than its columns. This throws if they do not fit.
  Moments<> checked_bound() const;

  // Whether the columns must be scaled, given what the kernels found in them.
  bool is_out_of_range(Findings findings) const;

  // The other is as wide. This throws, and changes nothing, if the result would not fit.
  void merge(const Comoments& other);
  void decay(double factor);

  // Two columns, the first no later than the second, over the rows that have both.
  Pair<> pair(Index i, Index j) const;

  // These fill a square. A pair with fewer than `min_count` rows gets NaN.
  void write_covariance(const Divisor& divisor, Index min_count, double* out) const;
  void write_correlation(Index min_count, double* out) const;
  // The same, but pair by pair even if there were no gaps, which rounds in its own way.
  void write_pairwise_covariance(const Divisor& divisor, Index min_count, double* out) const;
  void write_pairwise_correlation(Index min_count, double* out) const;

  // Fills a symmetric square with read(pair, whether that is a column with itself).
  template <class Value, class Read>
  void write_each_pair(Value* out, Read read) const {
    const Index p = width();
    for (Index i = 0; i < p; ++i) {
      for (Index j = i; j < p; ++j) {
        const Value value = read(pair(i, j), i == j);
        out[i * p + j] = value;
        out[j * p + i] = value;
      }
    }
  }

  // Throws if the fields, which come from a saved state, are such as no data could have.
  void check_saved_pairs() const;

  Cells columns;
  Buffer cross, gappy;
};

}  // namespace pkafast
