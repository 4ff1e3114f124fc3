// Scaled summaries of any input, and their statistics as arrays.
#include "input/opened.hpp"
#include "summaries/summarize.hpp"

namespace pkafast {

Scaled scaled_summary(Reduction& input, Layout layout) {
  if (input.values.is_stream()) {
    Scaled total{Cells::empty(layout, input.kept), 0, {}};
    total.exponents.resize(total.cells.count);
    while (const py::object opened = next_of(input.values.object())) {
      Reduction part = opened_reduction(opened, input.policy);
      Scaled own = scaled_summary(part, layout);
      require_size(own.cells.count, total.cells.count);
      total.merge(own);
    }
    return total;
  }
  const auto summarize_scaled = [&](Layout wanted, Findings& findings, double scale) {
    return summarize(input, wanted, findings, scale);
  };
  return Scaled::by(summarize_scaled, layout);
}

py::object report(const Scaled& summary, const Query& query) {
  py::object values = report(summary.cells.view(), query);
  const int degree = degree_of(query.reading);
  if (summary.exponents.empty() || degree == 0) return values;
  // NumPy's, so that an overflow warns as its own would.
  const py::object powers = as_array_of(summary.exponents, summary.cells.shape);
  return numpy("ldexp")(values, powers * py::int_(degree));
}

}  // namespace pkafast
