// Input -> Cells.
#pragma once

#include "input/reduction.hpp"
#include "input/run.hpp"
#include "summaries/reports.hpp"

namespace pkafast {

enum class Backend { native, numba };

// Each value is multiplied by `scale` first. Adds what the kernels noticed to `findings`.
Cells summarize(Reduction& input, Layout layout, Findings& findings, double scale = 1,
                Backend backend = Backend::native);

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
