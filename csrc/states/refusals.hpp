// How a state refuses a change: it throws std::invalid_argument, and stays as it was.
#pragma once

#include <string>

#include "pkafast/twofold.hpp"
#include "plan/request.hpp"

namespace pkafast {

[[noreturn]] __attribute__((cold)) void refuse(const char* cause);
[[noreturn]] __attribute__((cold)) void refuse(const std::string& cause);
[[noreturn]] __attribute__((cold)) void refuse_count();
[[noreturn]] __attribute__((cold)) void refuse_weights();

// As in 20,000.
std::string with_commas(Index count);

enum class NanPolicy { propagate, omit, raise, pairwise };

// Returns the findings, unless the kernels found what the caller must not pass.
PKAFAST_INLINE Findings accepted(Findings findings, NanPolicy policy) {
  if (findings & kBadWeight) refuse_weights();
  if (findings & kSawNan && policy == NanPolicy::raise)
    refuse("the input contains NaN, and nan_policy is 'raise'");
  return findings;
}

}  // namespace pkafast
