// The function and the settings of an Online.
#pragma once

#include "input/times.hpp"
#include "states/histories/histories.hpp"

namespace pkafast {

class OnlineSettings {
 public:
  // `options` has every parameter of the function but its data, by name. They have been checked.
  OnlineSettings(const std::string& function, py::object options);

  int series() const { return statistic_ >= Moving::covariance ? 2 : 1; }
  bool is_exponential() const { return is_exponential_; }
  py::handle axis() const { return option("axis"); }
  // The window or the half-life, and which of those it is.
  py::handle span() const { return option(span_name()); }
  const char* span_name() const { return is_exponential_ ? "halflife" : "window"; }

  // For rows of so many cells. `times` is null if there are none.
  HistoryRule rule_for(const TimeScale* times, Index width) const;

  const std::string function;

 private:
  // Null if the function has no such parameter.
  py::handle option(const char* name) const { return PyDict_GetItemString(options_.ptr(), name); }

  const py::object options_;
  const bool is_exponential_;
  const Moving statistic_;
};

}  // namespace pkafast
