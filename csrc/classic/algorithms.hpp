// The published variance updates, as published. They exist to be compared: nothing here is
// compensated, and the accumulators do not use them.
#pragma once

#include <cstdint>
#include <string_view>

namespace pkafast::classic {

// `variance` has the divisor count - ddof. In a prior it is zero where that is not positive.
struct Stats {
  double count;
  double mean;
  double variance;
};

struct Values {
  const double* data;
  std::int64_t size;
};

// The batch must not be empty.
using Update = Stats (*)(Stats prior, Values batch, double ddof);

// One of "pka", "chan", "welford", "ross" and "youngs_cramer", or throws std::invalid_argument.
Update find_update(std::string_view name);

Stats two_pass(Values old, Values batch, double ddof);

struct PairStats {
  double count;
  double mean_x, mean_y;
  double covariance;  // with divisor count
};

// Eq. 35, and the update of Eq. 42. x and y are equally long.
PairStats two_pass_covariance(Values x, Values y);
PairStats pka_covariance(PairStats prior, Values x, Values y);

}  // namespace pkafast::classic
