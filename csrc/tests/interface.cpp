// The C++ interface, and through it the C one.
#include "check.hpp"
#include "pkafast/pkafast.hpp"

namespace pkafast {
namespace {

constexpr Index kRows = 300;

void check_batches() {
  const std::vector<int> small = small_integers(2 * kRows);
  const std::vector<double> values = offset_by(small, 1e15);
  const std::vector<float> narrow = offset_by(small, 1e6f);
  Exact all, even, doubled;
  for (Index i = 0; i < 2 * kRows; ++i) all.add(small[i]);
  for (Index i = 0; i < 2 * kRows; i += 2) even.add(small[i]);
  const auto holds = [](const Moments<>& state, const Exact& exact) {
    return is_close(variance(state), exact.variance(), kTight);
  };
  Moments<> one_by_one{};
  for (const double value : values) one_by_one = push(one_by_one, value);
  expect(holds(one_by_one, all), "pushes");
  expect(holds(update_strided({}, narrow.data(), kRows, 2), even), "float32 with a stride");
  expect(holds(update_strided({}, &values[2 * kRows - 2], kRows, -2), even), "backwards");

  std::vector<double> weights(2 * kRows);
  Moments<> pushed{};
  for (Index i = 0; i < 2 * kRows; ++i) {
    weights[i] = i % 3;
    pushed = push_weighted(pushed, values[i], weights[i]);
    for (Index k = 0; k < i % 3; ++k) doubled.add(small[i]);
  }
  const Moments<> weighted = update_weighted({}, values.data(), weights.data(), 2 * kRows);
  expect(holds(weighted, doubled) && holds(pushed, doubled), "weights");
  expect(holds(decay(weighted, 0.5), doubled) && decay(weighted, 0.5).weight.high == kRows,
         "decay");
  expect(standard_deviation(weighted, 1) == std::sqrt(variance(weighted, 1)), "the deviation");

  weights.back() = -1;
  expect(is_refused([&] { update_weighted({}, values.data(), weights.data(), 2 * kRows); }) &&
             is_refused([&] { push_weighted(pushed, 1, kNan); }) &&
             is_refused([&] { update_strided({}, values.data(), -1); }) &&
             is_refused([&] { decay(pushed, 2); }),
         "bad input is refused");
}

// Column j is (j % 5 + 1) times the first, so every covariance is a multiple of its variance.
void check_covariance(Index columns) {
  const std::vector<int> small = small_integers(kRows);
  const auto factor = [](Index column) { return column % 5 + 1.0; };
  Exact exact;
  std::vector<double> table;
  for (const int value : small) {
    exact.add(value);
    for (Index j = 0; j < columns; ++j) table.push_back(1e15 + factor(j) * value);
  }
  std::vector<double> ours(covariance_size(columns)), theirs(ours);
  const CovarianceView state(ours.data(), ours.size()), other(theirs.data(), theirs.size());
  for (Index row = 0; row < 10; ++row) state.push(&table[row * columns], columns);
  other.update(&table[10 * columns], kRows - 10, columns, columns);
  state.merge(other);
  state.decay(0.5);

  const std::vector<double> before = ours;
  expect(is_refused([&] { state.push(table.data(), columns + 1); }) &&
             is_refused([&] { state.push(table.data(), columns, -1); }) &&
             is_refused([&] { CovarianceView(ours.data(), ours.size() - 1); }) && ours == before,
         "a refusal changes no covariance", columns);

  std::vector<double> matrix(columns * columns), means(columns);
  state.write_covariance(matrix.data(), 0);
  state.write_means(means.data());
  bool is_right = std::fabs(means[0] - 1e15) < 1e6;
  for (Index i = 0; i < columns * columns; ++i) {
    const double expected = factor(i / columns) * factor(i % columns) * exact.variance();
    is_right &= is_close(matrix[i], expected, kLoose);
  }
  expect(is_right, "a covariance in the caller's memory", columns);
}

}  // namespace

void check_interface() {
  check_batches();
  for (const Index columns : {1, 2, 9, 40, 259, 270}) check_covariance(columns);
}

}  // namespace pkafast
