#include "rules/numbers.hpp"

#include <cmath>
#include <cstdio>
#include <cstdlib>

namespace pkafast {

std::string shown(double number) {
  if (std::isnan(number)) return "nan";
  if (std::isinf(number)) return number < 0 ? "-inf" : "inf";
  const double size = std::fabs(number);
  const bool has_exponent = size != 0 && (size < 1e-4 || size >= 1e16);
  char text[48] = {};
  // std::to_chars would find the shortest form, but older macOS lacks it.
  for (int decimals = has_exponent ? 0 : 1; decimals <= 21; ++decimals) {
    std::snprintf(text, sizeof text, has_exponent ? "%.*e" : "%.*f", decimals, number);
    if (std::strtod(text, nullptr) == number) break;
  }
  std::replace(text, text + sizeof text, ',', '.');  // whatever the locale
  return text;
}

std::string shown(const Shape& shape) {
  std::string lengths;
  for (const Index length : shape)
    lengths += (lengths.empty() ? "" : ", ") + std::to_string(length);
  return "(" + lengths + (shape.size() == 1 ? ",)" : ")");
}

void refuse_infinite(const char* name, const std::string& given) {
  refuse(name + (" must be finite, not " + given));
}

void refuse_outside(const char* name, Index lowest, Index highest, const std::string& given) {
  refuse(name + (" must be from " + std::to_string(lowest)) + " to " + std::to_string(highest) +
         ", not " + given);
}

double checked_decay_factor(double factor) {
  checked_finite("the decay factor", factor);
  if (factor < 0 || factor > 1)
    refuse("the decay factor must be from 0 to 1, not " + shown(factor));
  return factor;
}

}  // namespace pkafast
