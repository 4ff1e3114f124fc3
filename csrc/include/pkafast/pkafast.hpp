// The C++ interface: the states, their merges, and the SIMD kernel that summarises a batch.
#pragma once

#include "pkafast/float_mode.hpp"
#include "pkafast/moments.hpp"

namespace pkafast {

// The state of `count` adjacent values. Large batches use threads.
Moments<> summarize(const double* values, std::int64_t count);

// The instruction set in use: "baseline", "avx2" or "avx512".
const char* isa();

static inline Moments<> update(const Moments<>& state, const double* values, std::int64_t count) {
  return in_default_mode([](const Moments<>& a, const Moments<>& b) { return merge(a, b); }, state,
                         summarize(values, count));
}

static inline Moments<> push(const Moments<>& state, double value) {
  return in_default_mode(
      [](const Moments<>& a, double x)
          __attribute__((always_inline)) { return with_observation(a, {x, 0}, 1); },
      state, value);
}

}  // namespace pkafast
