#include "states/refusals.hpp"

#include <stdexcept>

namespace pkafast {

void refuse(const char* cause) { throw std::invalid_argument(cause); }
void refuse(const std::string& cause) { throw std::invalid_argument(cause); }
void refuse_count() { refuse("the count would pass 2**63 - 1"); }
void refuse_weights() { refuse("weights must be finite and not negative, and so must their sum"); }

std::string with_commas(Index count) {
  std::string text = std::to_string(count);
  for (Index place = Index(text.size()) - 3; place > 0; place -= 3) text.insert(place, ",");
  return text;
}

}  // namespace pkafast
