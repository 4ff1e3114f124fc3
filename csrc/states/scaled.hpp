// Summaries of values whose powers lie beyond the range of doubles.
#pragma once

#include <cmath>
#include <set>
#include <vector>

#include "states/readings.hpp"

namespace pkafast {

// A function summarises this many cells at a time, which bounds its memory.
constexpr Index kCellsAtOnce = 1 << 13;

// For each cell, a power of two near its largest magnitude. The cells have order 2 and extrema.
std::vector<int> exponents_for(const Cells& bounds);

// The summary of values / 2^exponents, for the functions, which must not overflow or underflow
// before the answer does.
struct Scaled {
  // summarize(layout, findings, scale) gives the Cells of the values times `scale`.
  template <class Summarize>
  static Scaled by(Summarize summarize, Layout layout);
  static Scaled of(Request& request, Layout layout);

  // Both are kept near 1, for data that cannot be read again.
  void merge(Scaled& part);
  // Makes each sum of squares that about a centre, which is two arrays of doubles.
  void recentre(const double* high, const double* low);
  // The statistic of the values themselves.
  double read(Index cell, const Query& query) const;

  Cells cells;
  Findings findings;
  // None if all are 0.
  std::vector<int> exponents;

 private:
  bool is_out_of_range() const;
  int size_of(Index cell) const;
  void rescale(Index cell, int exponent);
};

// How many times its exponent a statistic of scaled values is short of the true one.
inline int degree_of(Reading reading) {
  if (reading > Reading::deviation) return 0;
  return reading == Reading::variance ? 2 : 1;
}

template <class Summarize>
Scaled Scaled::by(Summarize summarize, Layout layout) {
  Findings findings = 0, ignored = 0;
  Scaled whole{summarize(layout, findings, 1), findings, {}};
  if (!whole.is_out_of_range()) return whole;
  whole.exponents = exponents_for(summarize(Layout{2, true}, ignored, 1));
  for (const int exponent : std::set<int>(whole.exponents.begin(), whole.exponents.end())) {
    if (exponent == 0) continue;
    const Cells scaled = summarize(layout, ignored, std::ldexp(1.0, -exponent));
    for (Index i = 0; i < scaled.fields.size(); ++i) {
      if (whole.exponents[i % scaled.count] == exponent) whole.cells.data()[i] = scaled.data()[i];
    }
  }
  return whole;
}

// Writes the fields of order 4. Returns false if the run needs a plan, scaling or a warning.
PKAFAST_INLINE bool summarize_if_ordinary(const Run& run, double* fields) {
  if (summarize(run, {4}, fields)) return false;
  const auto cell = load_cell<Moments<4>>(fields);
  return cell.central_sums[0].high > 0 && is_finite(cell.central_sums[2].high);
}

inline StateKind kind_for(Statistic statistic, bool has_weights) {
  return statistic == Statistic::mean && !has_weights ? StateKind::total : StateKind::moments2;
}

// Whether a result that the kernels wrote is not to be trusted, and must come from summaries.
inline bool needs_care(Findings findings, const double* centres) {
  return findings & (kOutOfRange | kNeedsPlan) || (centres && findings & kSawInfinity);
}

}  // namespace pkafast
