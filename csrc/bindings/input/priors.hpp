// Checks that a count, a mean and a variance could have come from data.
#pragma once

#include <optional>

#include "input/opened.hpp"
#include "pkafast/moments.hpp"

namespace pkafast {

struct Prior {
  Index count;
  // The variance is 0 if there are too few values to have one.
  double mean, variance;

  // The state of data whose weights are equal, and add up to `weight`.
  Moments<> moments(double weight, double ddof) const {
    const double squares = weight == count ? weight : weight * weight / std::max<Index>(count, 1);
    return {count, {weight, 0}, squares, {mean, 0}, {{variance * std::max(weight - ddof, 0.0), 0}}};
  }
};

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
