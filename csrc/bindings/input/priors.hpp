// Checks that a count, a mean and a variance could have come from data.
#pragma once

#include <optional>

#include "input/data.hpp"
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

// A prior for each cell, from three arguments that broadcast to one shape.
struct Priors {
  Priors(py::handle count, py::handle mean, py::handle variance, double ddof,
         py::handle weight = Py_None);

  Shape shape;
  std::vector<Prior> each;
  // None unless `weight` is given.
  std::vector<double> weights;
  // Null unless an argument is a container.
  py::object heading;
};

// The count, the mean and the variance of a Stats, or of any such sequence.
py::tuple parts_of_prior(py::handle prior);
// A mean or a variance. None stands for missing numbers in the given shape.
Data part_of_prior(py::handle given, const char* name, const Shape& shape = {});
// Its numbers as a contiguous float64 array. Where the count is at most `too_few`, one may be
// missing, and is then NaN.
py::object doubles_of(const Data& part, py::handle counts, double too_few);

}  // namespace pkafast
