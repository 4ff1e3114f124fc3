#include "api/status.hpp"

#include <cstdio>

namespace pkafast {
namespace {

// It is no string, so that a lack of memory can be reported.
thread_local char last_refusal[512];

int refused(int status, const char* cause) {
  std::snprintf(last_refusal, sizeof last_refusal, "%s", cause);
  return status;
}

}  // namespace

int status_of_exception() noexcept {
  try {
    throw;
  } catch (const BadAxis& error) {
    return refused(PKAFAST_BAD_AXIS, error.what());
  } catch (const std::out_of_range& error) {
    return refused(PKAFAST_BAD_INDEX, error.what());
  } catch (const std::invalid_argument& error) {
    return refused(PKAFAST_BAD_VALUE, error.what());
  } catch (const std::exception&) {
    return refused(PKAFAST_NO_MEMORY, "there is not enough memory");
  }
}

}  // namespace pkafast

const char* pkafast_last_refusal() { return pkafast::last_refusal; }
