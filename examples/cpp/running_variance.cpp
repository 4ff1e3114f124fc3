// Folds batches of values far from zero into a running variance, with no Python involved.
#include <cmath>
#include <cstdio>
#include <vector>

#include <pkafast/pkafast.hpp>

int main() {
  pkafast::Moments<> state{};
  std::vector<double> batch(1000);
  double next = 1e15;
  for (int day = 0; day < 100; ++day) {
    for (double& value : batch) value = next++;
    state = pkafast::update(state, batch.data(), batch.size());
  }

  // The variance of n consecutive integers is (n^2 - 1) / 12.
  const double n = state.count, exact = (n * n - 1) / 12, variance = pkafast::variance(state);
  std::printf("%s: variance %.17g, exactly %.17g\n", pkafast::isa(), variance, exact);
  return n == 100000 && std::abs(variance / exact - 1) <= 4e-15 ? 0 : 1;
}
