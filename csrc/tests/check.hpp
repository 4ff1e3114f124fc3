// What the checks of the kernels share. Their data is small integers plus an offset, so integer
// arithmetic gives the exact answers.
#pragma once

#include <algorithm>
#include <cmath>
#include <random>
#include <stdexcept>
#include <vector>

#include "isa/dispatch.hpp"
#include "threads/threads.hpp"

namespace pkafast {

void expect(bool holds, const char* what, Index detail = 0);

// The promised errors: of an unweighted variance, and of everything else.
constexpr double kTight = 4e-15, kLoose = 1e-13;

// The error is relative to `exact`, or to `scale` if that is larger.
inline bool is_close(double found, double exact, double tolerance, double scale = 0) {
  if (std::isnan(exact)) return std::isnan(found);
  return std::fabs(found - exact) <= tolerance * std::fmax(std::fabs(exact), scale);
}

__extension__ using Int128 = __int128;

// Weighted pairs. Each statistic is of the first series, and is NaN where it is undefined.
struct Exact {
  Int128 weight = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0, xxx = 0, xxxx = 0;

  void add(Int128 first, Int128 second = 0, Int128 w = 1) {
    weight += w;
    x += w * first;
    y += w * second;
    xx += w * first * first;
    xy += w * first * second;
    yy += w * second * second;
    xxx += w * first * first * first;
    xxxx += w * first * first * first * first;
  }
  // Over a power of the weight.
  double over(Int128 sum, int power) const {
    return static_cast<double>(sum) / std::pow(static_cast<double>(weight), power);
  }
  double mean() const { return over(x, 1); }
  double distance(int value) const { return over(weight * value - x, 1); }
  double variance() const { return over(weight * xx - x * x, 2); }
  double variance_of_y() const { return over(weight * yy - y * y, 2); }
  double covariance() const { return over(weight * xy - x * y, 2); }
  double spreads() const { return std::sqrt(variance() * variance_of_y()); }
  double third() const { return over((weight * xxx - 3 * x * xx) * weight + 2 * x * x * x, 3); }
  double fourth() const {
    return over(
        ((weight * xxxx - 4 * x * xxx) * weight + 6 * x * x * xx) * weight - 3 * x * x * x * x, 4);
  }
};

// From 0 to 100.
inline std::vector<int> small_integers(Index count, unsigned seed = 8086) {
  std::mt19937 random(seed);
  std::vector<int> values(count);
  for (int& value : values) value = static_cast<int>(random() % 101);
  return values;
}

template <class T>
std::vector<T> offset_by(const std::vector<int>& small, T offset) {
  std::vector<T> values;
  for (int value : small) values.push_back(static_cast<T>(offset + value));
  return values;
}

template <class T>
Operand operand(const std::vector<T>& values, Type type = Type::float64) {
  return {reinterpret_cast<const char*>(values.data()), type};
}

// A C-ordered table of doubles, as whole numbers and as the kernels see it.
struct SampleTable {
  SampleTable(Index rows, Index columns, double offset, unsigned seed = 8086)
      : rows(rows),
        columns(columns),
        small(small_integers(rows * columns, seed)),
        values(offset_by(small, offset)) {}

  int at(Index row, Index column) const { return small[row * columns + column]; }

  ColumnGroup group() const {
    ColumnGroup group{{operand(values)}, {rows, {8 * columns}, true}, {columns, {8}, false}, false};
    group.columns.stride[kOutput] = 1;
    if (weights_.empty()) return group;
    group.inputs[kWeights] = operand(weights_, Type::uint8);
    group.inputs[kHidden] = operand(hidden_, Type::boolean);
    group.rows.stride[kWeights] = group.rows.stride[kHidden] = 1;
    return group;
  }
  // For a cell in each column.
  Request request() const {
    Request request;
    std::copy_n(group().inputs, kInputs, request.inputs);
    request.rank = 2;
    request.axes[0] = group().rows;
    request.axes[1] = group().columns;
    return request;
  }

  // Gives the rows weights from 1 to 3, and hides some.
  void weigh() {
    for (Index row = 0; row < rows; ++row) {
      weights_.push_back(1 + row % 3);
      hidden_.push_back(row % 11 == 4);
    }
  }

  // Of two columns, over the rows that are kept.
  template <class Keeps>
  Exact exact(Index first, Index second, Keeps keeps) const {
    Exact sums;
    for (Index row = 0; row < rows; ++row) {
      int weight = 1;
      if (!weights_.empty()) weight = hidden_[row] ? 0 : weights_[row];
      if (keeps(row)) sums.add(at(row, first), at(row, second), weight);
    }
    return sums;
  }
  Exact exact(Index first, Index second = 0) const {
    return exact(first, second, [](Index) { return true; });
  }

  const Index rows, columns;
  const std::vector<int> small;
  std::vector<double> values;

 private:
  std::vector<std::uint8_t> weights_, hidden_;
};

inline std::vector<double> empty_cells(Index cells) {
  return std::vector<double>(cells * kDoublesIn<Moments<>>);
}

inline double variance_at(const double* fields, Index cells, Index cell) {
  return variance(load_cell<Moments<>>(fields, cells, cell));
}

// Whether each variance and covariance of a state is that of the rows that are kept.
template <class Keeps>
bool is_covariance_of(const Covariance& state, const SampleTable& sample, Keeps keeps) {
  bool right = true;
  for (Index i = 0, pair = 0; i < sample.columns; ++i) {
    const Moments<> own = moments_of(state, i);
    right &= is_close(variance(own), sample.exact(i, i, keeps).variance(), kLoose);
    for (Index j = i + 1; j < sample.columns; ++j) {
      const Exact exact = sample.exact(i, j, keeps);
      right &= is_close(state.cross[pair] / own.weight.high, exact.covariance(), kLoose,
                        exact.spreads());
      ++pair;
    }
  }
  return right;
}

// Each is at the end of the file of its name.
template <class Change>
bool is_refused(Change change) {
  try {
    change();
  } catch (const std::invalid_argument&) {
    return true;
  }
  return false;
}

void check_reductions();
void check_cells();
void check_tables();
void check_groups();
void check_windows();
void check_states();
void check_histories();
void check_interface();

}  // namespace pkafast
