// Turns what the floors below throw into a status.
#pragma once

#include <stdexcept>

#include "pkafast/float_mode.hpp"
#include "pkafast/interface.h"

namespace pkafast {

struct BadAxis : std::invalid_argument {
  using invalid_argument::invalid_argument;
};

// Call it while handling an exception.
__attribute__((cold)) int status_of_exception() noexcept;

// Does the work of one function of the interface, in the default floating-point mode.
template <class Work>
PKAFAST_INLINE int status_of(Work work) noexcept {
  try {
    const DefaultFloatMode mode;
    work();
    return PKAFAST_DONE;
  } catch (const std::exception&) {
    return status_of_exception();
  }
}

}  // namespace pkafast
