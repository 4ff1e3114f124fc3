// The mean, the variance or the deviation of any Reduction. NumPy's conventions are not here.
#pragma once

#include "functions/results.hpp"

namespace pkafast {

struct Goal {
  Reading reading;
  py::handle ddof;
  // The means to measure from, as an array with one for each cell, or None.
  py::handle centres;
  // None for the usual one. That of `out` comes first.
  py::handle dtype;
  // An array that the result must fit, or None. It is not written.
  py::handle out;
  bool keepdims;
  // If so, the estimate has divisors whenever a cell has too few values.
  bool wants_divisors = false;
};

struct Estimate {
  py::object result;
  Findings findings = 0;
  // Null, or NaN for each cell that has too few values.
  py::object divisors;
};

Estimate estimate(Reduction& input, const Goal& goal);

struct MeanAndVariance {
  py::object mean, variance;
  Findings findings = 0;
};

MeanAndVariance estimate_both(Reduction& input, double ddof, bool keepdims);

}  // namespace pkafast
