// Input -> Cells.
#pragma once

#include "input/reduction.hpp"
#include "input/run.hpp"
#include "summaries/readings.hpp"

namespace pkafast {

enum class Backend { native, numba };

// Each value is multiplied by `scale` first. Adds what the kernels noticed to `findings`.
Cells summarize(Reduction& input, Layout layout, Findings& findings, double scale = 1,
                Backend backend = Backend::native);

// Writes the fields of one cell, unless it returns kNeedsPlan.
PKAFAST_INLINE Findings summarize(const Run& run, Layout layout, double* fields) {
  const Findings findings = reduce(run, layout.kind(), {fields});
  if (layout.extrema) reduce(run, StateKind::extrema, {fields + layout.moment_fields()});
  return findings;
}

// Adds a run to cells that have no shape. Returns false, and changes nothing, if it needs a plan.
PKAFAST_INLINE bool add_run(Cells& cells, const Run& run, NanPolicy policy) {
  double fields[kMostFields];
  if (accepted(summarize(run, cells.layout, fields), policy) == kNeedsPlan) return false;
  cells.merge_one(fields);
  return true;
}

// For each cell, a power of two near its largest magnitude.
std::vector<int> exponents_for(Reduction& input);

// The summary of values / 2^exponents, for the functions, which must not overflow or underflow
// before the answer does.
struct Scaled {
  // The input may be a stream.
  static Scaled of(Reduction& input, Layout layout);

  // Makes each sum of squares that about a centre, which is two arrays of doubles.
  void recentre(const double* high, const double* low);
  // The statistic of the values themselves.
  py::object read(const Query& query) const;

  Cells cells;
  Findings findings;
  // None if all are 0.
  std::vector<int> exponents;

 private:
  void merge(Scaled& part);
  int size_of(Index cell) const;
  void rescale(Index cell, int exponent);
};

}  // namespace pkafast
