// Rows that belong together: covariance, with gaps too, residuals and exact sums.
#include <algorithm>

#include "check.hpp"

namespace pkafast {
namespace {

bool every_row(Index) { return true; }

// Long enough for threads.
void check_covariance(Index columns, bool weighted) {
  SampleTable sample(50001, columns, 1e12);
  if (weighted) sample.weigh();
  const ColumnGroup group = sample.group();
  std::vector<double> block(doubles_in_covariance(columns));
  const Covariance state = covariance_at(block.data(), columns);
  fold_table({&group, 1, columns}, state);
  expect(is_covariance_of(state, sample, every_row), "covariance", columns);

  std::vector<double> ones(columns, 1), matrix(columns * columns);
  kernels().unpack_comoments(state.cross, ones.data(), columns, 2, kInfinity, matrix.data());
  for (Index i = 0, pair = 0; i < columns; ++i) {
    for (Index j = i + 1; j < columns; ++j) {
      const double half = state.cross[pair] / 2;
      expect(matrix[i * columns + j] == half && matrix[j * columns + i] == half, "matrix", pair);
      ++pair;
    }
  }
}

// What BLAS is given to multiply.
void check_centring() {
  constexpr Index kPitch = 128;
  struct alignas(64) AlignedLine {
    double values[kPitch];
  };
  const SampleTable sample(101, 9, 1e15);
  const ColumnGroup group = sample.group();
  std::vector<AlignedLine> lines(sample.columns);
  std::vector<double> moments = empty_cells(sample.columns);
  kernels().centre_table({&group, 1, sample.columns}, lines[0].values, kPitch, moments.data());
  for (Index column = 0; column < sample.columns; ++column) {
    const Exact exact = sample.exact(column);
    bool right =
        is_close(variance_at(moments.data(), sample.columns, column), exact.variance(), kLoose);
    for (Index row = 0; row < sample.rows; ++row)
      right &=
          is_close(lines[column].values[row], exact.distance(sample.at(row, column)), kLoose, 1);
    expect(right, "centring", column);
  }
}

void check_pairs(Index rows, Index columns) {
  SampleTable sample(rows, columns, 1e15);
  const auto has = [&](Index row, Index column) { return (row + 3 * column) % (5 + column) != 0; };
  for (Index i = 0; i < rows * columns; ++i) {
    if (!has(i / columns, i % columns)) sample.values[i] = kNan;
  }
  const ColumnGroup group = sample.group();
  const Index cells = cells_for_pairs(columns);
  std::vector<double> fields(cells * kDoublesIn<Pair<>>);
  fold_pairs({&group, 1, columns}, {columns, fields.data()});
  for (Index i = 0, cell = 0; i < columns; ++i) {
    for (Index j = i; j < columns; ++j) {
      const auto pair = load_cell<Pair<>>(fields.data(), cells, cell);
      const Exact exact = sample.exact(i, j, [&](Index row) { return has(row, i) && has(row, j); });
      expect(pair.x.count == exact.weight && is_close(variance(pair.x), exact.variance(), kLoose) &&
                 is_close(pair.products.high / pair.x.count, exact.covariance(), kLoose,
                          exact.spreads()),
             "pairwise covariance", cell);
      ++cell;
    }
  }
}

void check_residuals(Index columns) {
  const SampleTable targets(1031, columns, 1e15), guesses(targets.rows, columns, 1e15, 7);
  std::vector<double> fields = empty_cells(2 * columns);
  kernels().fold_residuals(targets.group(), guesses.group(), fields.data(), columns);
  for (Index column = 0; column < columns; ++column) {
    Exact exact;
    for (Index row = 0; row < targets.rows; ++row)
      exact.add(targets.at(row, column) - guesses.at(row, column), targets.at(row, column));
    expect(is_close(variance_at(fields.data(), 2 * columns, column), exact.variance(), kLoose) &&
               is_close(variance_at(fields.data(), 2 * columns, columns + column),
                        exact.variance_of_y(), kLoose),
           "residuals", columns);
  }
}

// Whole numbers of 2^-1074 make the long integers plain ones. Scaling by 2^32 moves them one digit.
void check_exact_sums() {
  std::mt19937_64 random(7);
  std::vector<std::int64_t> integers(5003);
  Int128 sum = 0, squares = 0;
  for (std::int64_t& x : integers) {
    x = static_cast<std::int64_t>(random()) >> (11 + random() % 40);
    sum += x;
    squares += Int128{x} * x;
  }
  const auto holds = [](const auto& bytes, Index start, Int128 expected) {
    bool same = true;
    for (Index i = 0; i < Index{sizeof bytes}; ++i) {
      const Int128 shifted = i < start ? 0 : expected >> 8 * std::min<Index>(i - start, 15);
      same &= bytes[i] == static_cast<unsigned char>(i - start > 15 ? shifted >> 8 : shifted);
    }
    return same;
  };
  for (int digits = 0; digits < 64; ++digits) {
    std::vector<double> values;
    for (const std::int64_t x : integers) values.push_back(std::ldexp(x, 32 * digits - kExactUnit));
    ColumnGroup column{{}, {5003, {8}, true}, {1, {}, false}, false};
    column.inputs[kValues].data = reinterpret_cast<const char*>(values.data());
    ExactBytes found;
    sum_exactly(column, &found);
    expect(holds(found.sum, 4 * digits, sum), "exact sum", digits);
    expect(holds(found.squares, 8 * digits, squares), "exact squares", digits);
  }
}

}  // namespace

void check_tables() {
  for (Index columns : {2, 7, 21}) {
    check_covariance(columns, false);
    check_covariance(columns, true);
  }
  check_centring();
  check_pairs(301, 13);
  check_pairs(50001, 5);
  for (Index columns : {1, 11}) check_residuals(columns);
  check_exact_sums();
}

}  // namespace pkafast
