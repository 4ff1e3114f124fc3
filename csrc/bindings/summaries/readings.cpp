#include "summaries/readings.hpp"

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
      return query.order == 0   ? n / n
             : query.order == 1 ? mean(state) - mean(state)
                                : moment(query.order);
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
      return least > most ? kNan : query.reading == Reading::minimum ? least : most;
  }
}

py::object report_array(const CellView& given_cells, const Query& given_query) {
  // Copies, which the stores below cannot alias.
  const CellView cells = given_cells;
  const Query query = given_query;
  const bool is_count = query.reading == Reading::count;
  py::object result =
      new_array(cells.shape.size(), cells.shape.data(), is_count ? NPY_INT64 : NPY_DOUBLE);
  auto* out = static_cast<double*>(PyArray_DATA(as_array(result)));
  const bool in_vectors = cells.inner > 1 && cells.layout.order > 1 &&
                          query.reading <= Reading::deviation && !query.divisor.reliability;
  for (Index i = 0; i < cells.outer; ++i, out += cells.inner) {
    const double* run = cells.run(i);
    if (i + 16 < cells.outer) prefetch(cells.run(i + 16), 0), prefetch(cells.run(i + 16), 56);
    if (is_count) {
      std::copy_n(run, cells.inner, out);
    } else if (in_vectors) {
      kernels().report_cells(run, cells.field_stride,
                             {out, cells.inner, statistic_of(query.reading), query.divisor.ddof});
    } else {
      for (Index k = 0; k < cells.inner; ++k)
        out[k] = read_cell(run + k, cells.field_stride, cells.layout, query);
    }
  }
  return result;
}

}  // namespace pkafast
