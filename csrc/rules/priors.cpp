#include "rules/priors.hpp"

namespace pkafast {

void refuse_prior(const std::string& count, double mean, double variance, double ddof,
                  std::string fault) {
  if (fault.find("ddof=") != std::string::npos) {
    const bool is_whole = ddof < 0x1p63 && ddof == __builtin_floor(ddof);
    fault += is_whole ? std::to_string(static_cast<Index>(ddof)) : shown(ddof);
  }
  refuse("impossible prior (count=" + count + ", mean=" + shown(mean) + ", var=" + shown(variance) +
         "): " + fault);
}

}  // namespace pkafast
