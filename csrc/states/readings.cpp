#include "states/readings.hpp"

#include <cmath>

#include "isa/dispatch.hpp"

namespace pkafast {
namespace {

// Chooses `unbiased`, which divides by the weight less `spent`, where that is positive.
double corrected(const Moments<>& state, double biased, double unbiased, int spent) {
  const double spare = degrees_of_freedom(state, spent);
  // SciPy leaves a sample of exactly that size uncorrected. Fractions only round to it.
  const bool is_exact = spare == 0 && state.count <= spent;
  if (std::fabs(spare) <= negligible_divisor(spent) && !is_exact) return kNan;
  return spare > 0 ? unbiased : biased;
}

}  // namespace

// Skewness and kurtosis are SciPy's, with the weight as the size of the sample.
double read_rarely(const double* cell, Index stride, Layout layout, const Query& query) {
  if (layout.order == 1) {
    const auto total = load_cell<Total<>>(cell, stride);
    return query.reading == Reading::mean ? mean(total, 1 / total.count)
                                          : checked_divisor(total.count, 0);
  }
  const auto state = load_cell<Moments<>>(cell, stride);
  const double n = state.weight.high, squares = state.central_sums[0].high;
  const auto moment = [&](int k) {
    return cell[(kDoublesIn<Moments<>> + 2 * (k - 3)) * stride] / n;
  };
  const auto if_finite = [](double ratio) { return is_finite(ratio) ? ratio : kNan; };
  switch (query.reading) {
    case Reading::weight:
      return n;
    case Reading::divisor:
      return query.divisor.of(state);
    case Reading::squares:
      return squares;
    case Reading::error:
      return std::sqrt(squares / query.divisor.of(state) / n);
    case Reading::moment:
      // Data that has no weight has neither of these, and data that is not finite has no mean.
      if (query.order == 0) return n > 0 ? 1 : kNan;
      if (query.order == 1) return is_finite(mean(state)) ? 0 : kNan;
      return moment(query.order);
    case Reading::skew: {
      // In two steps, lest the divisor overflow.
      const double skew = if_finite(moment(3) / moment(2) / std::sqrt(moment(2)));
      return query.bias
                 ? skew
                 : corrected(state, skew, skew * std::sqrt(n / (n - 2) * ((n - 1) / (n - 2))), 2);
    }
    case Reading::kurtosis: {
      double excess = if_finite(moment(4) / moment(2) / moment(2)) - 3;
      if (!query.bias)
        excess =
            corrected(state, excess, ((n + 1) * excess + 6) / (n - 2) * ((n - 1) / (n - 3)), 3);
      return query.fisher ? excess : excess + 3;
    }
    default:
      const auto [least, most] =
          load_cell<Extrema<>>(cell + layout.moment_fields() * stride, stride);
      if (least > most) return kNan;
      return query.reading == Reading::minimum ? least : most;
  }
}

void read_cells(const CellView& given_cells, const Query& given_query, void* results) {
  constexpr Index kRunsAhead = 16;
  // Copies, which the stores below cannot alias.
  const CellView cells = given_cells;
  const Query query = given_query;
  const bool in_vectors = cells.inner > 1 && cells.layout.order > 1 &&
                          query.reading <= Reading::deviation && !query.divisor.reliability;
  for (Index i = 0; i < cells.outer; ++i) {
    const double* const run = cells.run(i);
    double* const out = static_cast<double*>(results) + i * cells.inner;
    if (i + kRunsAhead < cells.outer) {
      prefetch(cells.run(i + kRunsAhead), 0);
      prefetch(cells.run(i + kRunsAhead), 56);
    }
    if (query.reading == Reading::count) {
      std::copy_n(run, cells.inner, out);
    } else if (in_vectors) {
      kernels().report_cells(run, cells.field_stride,
                             {out, cells.inner, statistic_of(query.reading), query.divisor.ddof});
    } else {
      for (Index k = 0; k < cells.inner; ++k)
        out[k] = read_cell(run + k, cells.field_stride, cells.layout, query);
    }
  }
}

void refuse_moment(int wanted, int kept) {
  refuse("moment " + std::to_string(wanted) +
         " is not kept: this accumulator has order=" + std::to_string(kept));
}

}  // namespace pkafast
