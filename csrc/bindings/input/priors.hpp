// Reads priors from numbers and arrays.
#pragma once

#include <optional>

#include "input/opened.hpp"
#include "rules/priors.hpp"

namespace pkafast {

// Checks a prior of three plain numbers. Returns nothing for any other.
std::optional<Prior> single_prior(py::handle count, py::handle mean, py::handle variance,
                                  double ddof);

// The fields of OpenedPrior, in pkafast._openers.priors.
enum OpenedPriorField { kPriorCounts, kPriorMeans, kPriorSpreads, kPriorTotals, kPriorHeading };

// A prior for each cell, from three arguments that broadcast to one shape.
struct Priors {
  Priors(py::handle count, py::handle mean, py::handle variance, double ddof,
         py::handle weight = Py_None);

  Shape shape;
  std::vector<Prior> each;
  // Empty unless `weight` is given.
  std::vector<double> weights;
  py::object heading = blank_heading();
  // As they were given, if there is one cell. Its Prior may have zeros in their place.
  double given_mean = kNan, given_variance = kNan;

 private:
  void read_cells(py::handle counts, py::handle means, py::handle variances, double ddof);
  void read_weights(py::handle totals, double ddof);
};

// The count, the mean and the variance of a Stats, or of any such sequence.
py::tuple parts_of_prior(py::handle prior);
// Real numbers as a contiguous float64 array.
py::object as_doubles(py::handle array);

}  // namespace pkafast
