#include "algorithms.hpp"

#include <stdexcept>

#include "isa/dispatch.hpp"

namespace pkafast::classic {
namespace {

// The batch methods and recomputation share the same SIMD pairwise sums.
double sum(Values x) { return kernels().sum(x.data, x.size); }
double squares_about(Values x, double mean) {
  return kernels().squares_about(x.data, x.size, mean);
}
double square(double x) { return x * x; }

// Algorithm 1 of the paper: the old variance plus a remainder.
Stats pka(Stats prior, Values batch, double ddof) {
  const double n1 = prior.count, n2 = static_cast<double>(batch.size), n = n1 + n2;
  const double mean2 = sum(batch) / n2;
  const double squares2 = squares_about(batch, mean2);
  const double mean = (n1 * prior.mean + n2 * mean2) / n;
  const double between = n1 * square(prior.mean - mean) + n2 * square(mean2 - mean);
  // Eq. 10, or Eq. 15 with its brackets mended, where squares2 stands for (N2 - 1) S2^2.
  const double remainder = ddof == 0 ? (n2 * (squares2 / n2 - prior.variance) + between) / n
                                     : (squares2 - n2 * prior.variance + between) / (n - ddof);
  return {n, mean, prior.variance + remainder};
}

// Chan, Golub and LeVeque: S = S1 + S2 + m / (n (m + n)) * (n / m * T1 - T2)^2, for totals T.
Stats chan(Stats prior, Values batch, double ddof) {
  const double m = prior.count, n = static_cast<double>(batch.size);
  const double total1 = m * prior.mean, total2 = sum(batch);
  double squares = prior.variance * (m - ddof) + squares_about(batch, total2 / n);
  if (m > 0) squares += m / (n * (m + n)) * square(n / m * total1 - total2);
  return {m + n, (total1 + total2) / (m + n), squares / (m + n - ddof)};
}

// S += (n - 1) / n * (x - mean)^2, arranged to share its division with the mean.
Stats welford(Stats prior, Values batch, double ddof) {
  double n = prior.count, mean = prior.mean, squares = prior.variance * (n - ddof);
  for (std::int64_t i = 0; i < batch.size; ++i) {
    const double deviation = batch.data[i] - mean;
    const double step = deviation / (n + 1);
    squares += n * deviation * step;
    mean += step;
    n += 1;
  }
  return {n, mean, squares / (n - ddof)};
}

// Eqs. 21 and 22, which carry the sample variance. The first value has none.
Stats ross(Stats prior, Values batch, double ddof) {
  double j = prior.count, mean = prior.mean;
  double variance = j > 1 ? prior.variance * ((j - ddof) / (j - 1)) : 0;
  std::int64_t i = 0;
  if (j == 0) {
    mean = batch.data[i++];
    variance = mean - mean;
    j = 1;
  }
  for (; i < batch.size; ++i) {
    const double next_mean = mean + (batch.data[i] - mean) / (j + 1);
    variance = (1 - 1 / j) * variance + (j + 1) * square(next_mean - mean);
    mean = next_mean;
    j += 1;
  }
  return {j, mean, variance * ((j - 1) / (j - ddof))};
}

// T += x, then S += (j x - T)^2 / (j (j - 1)).
Stats youngs_cramer(Stats prior, Values batch, double ddof) {
  double j = prior.count, total = j * prior.mean, squares = prior.variance * (j - ddof);
  std::int64_t i = 0;
  if (j == 0) {
    total = batch.data[i++];
    squares = total - total;
    j = 1;
  }
  for (; i < batch.size; ++i) {
    j += 1;
    total += batch.data[i];
    squares += square(j * batch.data[i] - total) / (j * (j - 1));
  }
  return {j, total / j, squares / (j - ddof)};
}

}  // namespace

Update find_update(std::string_view name) {
  if (name == "pka") return pka;
  if (name == "chan") return chan;
  if (name == "welford") return welford;
  if (name == "ross") return ross;
  if (name == "youngs_cramer") return youngs_cramer;
  throw std::invalid_argument("no such update");
}

// Reads both parts where they lie: recomputation is not charged for joining them.
Stats two_pass(Values old, Values batch, double ddof) {
  const double n = static_cast<double>(old.size + batch.size);
  const double mean = (sum(old) + sum(batch)) / n;
  return {n, mean, (squares_about(old, mean) + squares_about(batch, mean)) / (n - ddof)};
}

PairStats two_pass_covariance(Values x, Values y) {
  const double n = static_cast<double>(x.size), mean_x = sum(x) / n, mean_y = sum(y) / n;
  return {n, mean_x, mean_y, kernels().products_about(x.data, y.data, x.size, mean_x, mean_y) / n};
}

PairStats pka_covariance(PairStats prior, Values x, Values y) {
  const PairStats batch = two_pass_covariance(x, y);
  const double n = prior.count + batch.count, a = prior.count / n, b = batch.count / n;
  const double mean_x = a * prior.mean_x + b * batch.mean_x,
               mean_y = a * prior.mean_y + b * batch.mean_y;
  const double g = a * (prior.mean_x - mean_x) * (prior.mean_y - mean_y) +
                   b * (batch.mean_x - mean_x) * (batch.mean_y - mean_y);
  return {n, mean_x, mean_y, a * prior.covariance + b * batch.covariance + g};
}

}  // namespace pkafast::classic
