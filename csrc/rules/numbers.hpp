// The rules for arguments that are single numbers, and how a message shows one.
#pragma once

#include "states/shape.hpp"

namespace pkafast {

// As Python shows a float and a tuple.
std::string shown(double number);
std::string shown(const Shape& shape);

[[noreturn]] __attribute__((cold)) void refuse_infinite(const char* name, const std::string& given);
[[noreturn]] __attribute__((cold)) void refuse_outside(const char* name, Index lowest,
                                                       Index highest, const std::string& given);

PKAFAST_INLINE double checked_finite(const char* name, double number) {
  if (!is_finite(number)) refuse_infinite(name, shown(number));
  return number;
}

inline Index checked_within(const char* name, Index number, Index lowest,
                            Index highest = INT64_MAX) {
  if (number < lowest || number > highest)
    refuse_outside(name, lowest, highest, std::to_string(number));
  return number;
}

PKAFAST_INLINE double checked_weight(double weight) {
  if (checked_finite("the weight", weight) < 0) refuse_weights();
  return weight;
}

double checked_decay_factor(double factor);

}  // namespace pkafast
