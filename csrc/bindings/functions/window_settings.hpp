// The settings of the window functions, and the rule that they mean. `times` is null if there are
// none. The rule's own times are left for the caller to put in.
#pragma once

#include "input/times.hpp"
#include "rules/windows.hpp"

namespace pkafast {

// In the order of Moving.
constexpr const char* kStatisticNames[] = {"mean",     "var", "std",  "zscore", "skew",
                                           "kurtosis", "cov", "corr", "beta"};

// Those that a function lacks are null.
struct MovingSettings {
  py::handle window, min_count, center, closed;
  // The first is ddof, or for skewness and kurtosis, bias.
  py::handle option, fisher;
};

struct ExponentialSettings {
  py::handle alpha, span, halflife, com, adjust, min_count, bias;
};

// The rule has its statistic already.
void set_rule(WindowRule& rule, const MovingSettings& settings, const TimeScale* times);
void set_rule(WindowRule& rule, const ExponentialSettings& settings, const TimeScale* times);

}  // namespace pkafast
