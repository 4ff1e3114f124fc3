#include "states/scaled.hpp"

namespace pkafast {
namespace {

// The exponent of a cell that is empty, zero or not finite, which is below any other.
constexpr int kNoSize = -5000;

int exponent_of(double x) { return x != 0 && is_finite(x) ? std::ilogb(x) + 1 : 0; }

}  // namespace

std::vector<int> exponents_for(const Cells& bounds) {
  // Cells share a pass when their sizes round to the same multiple of this many binary digits.
  // Fourth powers stay in range over that much slack.
  constexpr double kStep = 64;
  std::vector<int> exponents(bounds.count);
  for (Index i = 0; i < bounds.count; ++i) {
    const auto [least, most] =
        load_cell<Extrema<>>(bounds.data() + kDoublesIn<Moments<>> * bounds.count, bounds.count, i);
    const int exponent = exponent_of(std::max(std::fabs(least), std::fabs(most)));
    exponents[i] = std::clamp(std::floor(exponent / kStep + 0.5) * kStep, -1020.0, 1020.0);
  }
  return exponents;
}

Scaled Scaled::of(Request& request, Layout layout) {
  const auto summarize_scaled = [&](Layout wanted, Findings& findings, double scale) {
    Cells cells(wanted, {request.output.cells});
    findings |= summarize(request, cells, scale, reduce_request);
    return cells;
  };
  return by(summarize_scaled, layout);
}

bool Scaled::is_out_of_range() const {
  if (findings & kOutOfRange) return true;
  const double* highest = cells.data() + (cells.layout.moment_fields() - 2) * cells.count;
  for (Index i = 0; cells.layout.order > 1 && i < cells.count; ++i) {
    if (!is_finite(highest[i]) && is_finite(mean(cells[i]))) return true;
  }
  return false;
}

int Scaled::size_of(Index cell) const {
  const auto read = [&](Reading it) {
    return read_cell(cells.data() + cell, cells.count, cells.layout, {it});
  };
  double size = std::fabs(read(Reading::mean));
  if (cells.layout.order > 1) size = std::max(read(Reading::deviation), size);
  return size > 0 && size < kInfinity ? exponent_of(size) + exponents[cell] : kNoSize;
}

void Scaled::rescale(Index cell, int exponent) {
  const int gain = exponents[cell] - exponent;
  exponents[cell] = exponent;
  // The sum or the mean comes first, and then each power, all as two doubles.
  const Index first = cells.layout.order == 1 ? 1 : kFirstSum;
  for (Index field = first; field < cells.layout.fields(); ++field) {
    double& value = cells.data()[field * cells.count + cell];
    value = std::ldexp(value, ((field - first) / 2 + 1) * gain);
  }
}

void Scaled::merge(Scaled& part) {
  part.exponents.resize(cells.count);
  for (Index i = 0; i < cells.count; ++i) {
    const int wider = std::max(size_of(i), part.size_of(i));
    rescale(i, wider == kNoSize ? 0 : wider);
    part.rescale(i, exponents[i]);
  }
  cells.merge(part.cells);
  findings |= part.findings;
}

void Scaled::recentre(const double* high, const double* low) {
  exponents.resize(cells.count);
  for (Index i = 0; i < cells.count; ++i) {
    // A centre far from the data sets the scale of the answer.
    const int size = high[i] == 0 ? -1074 : exponent_of(high[i]);
    if (size > exponents[i] + 256 || (mean(cells[i]) == 0 && variance(cells[i]) == 0))
      rescale(i, size);
    Moments<> state = cells[i];
    const double offset = difference(
        state.mean, {std::ldexp(high[i], -exponents[i]), std::ldexp(low[i], -exponents[i])});
    // Infinite data is infinitely far from a finite centre.
    double& squares = state.central_sums[0].high;
    squares = (std::isinf(state.mean.high) ? 0 : squares) + offset * state.weight.high * offset;
    store_cell(state, cells.data(), cells.count, i);
  }
}

double Scaled::read(Index cell, const Query& query) const {
  const double value = read_cell(cells.data() + cell, cells.count, cells.layout, query);
  return exponents.empty() ? value : std::ldexp(value, degree_of(query.reading) * exponents[cell]);
}

}  // namespace pkafast
