// One element of any type and byte order.
#pragma once

#include <type_traits>

#include "cells/memory.hpp"

namespace pkafast {
namespace {

struct Half {
  std::uint16_t bits;
};

struct Boolean {
  std::uint8_t byte;
};

template <class T>
PKAFAST_INLINE double to_double(T x) {
  return static_cast<double>(x);
}

PKAFAST_INLINE double to_double(Twofold<> x) { return x.high; }
PKAFAST_INLINE double to_double(Boolean x) { return x.byte != 0; }

// Moves the bits into a float's places and corrects the exponent's bias.
PKAFAST_INLINE double to_double(Half x) {
  const std::uint32_t sign = (x.bits & 0x8000u) << 16, rest = (x.bits & 0x7fffu) << 13;
  const std::uint32_t bits = sign | rest | (rest >= 0x0f800000u ? 0x7f800000u : 0);
  return read_as<float>(&bits) * 0x1p112f;
}

template <class T>
constexpr bool kIsLongInteger = std::is_integral_v<T> && sizeof(T) == 8;
template <class T>
constexpr bool kExceedsDouble = kIsLongInteger<T> || sizeof(T) > 8;

// x - origin, rounded only after the subtraction. For integers the origin is a whole number.
template <class T>
PKAFAST_INLINE double centred(T x, double origin) {
  if constexpr (kIsLongInteger<T>) {
    // Each half goes into the fraction of a double, which vectorises on every instruction set.
    constexpr std::uint64_t kSign = std::is_signed_v<T> ? std::uint64_t{1} << 63 : 0;
    const std::uint64_t biased = static_cast<std::uint64_t>(x) ^ kSign;
    const std::uint64_t high = biased >> 32 | 0x4530000000000000u;
    const std::uint64_t low = (biased & 0xffffffffu) | 0x4330000000000000u;
    return ((read_as<double>(&high) - (0x1p84 + static_cast<double>(kSign))) - origin) +
           (read_as<double>(&low) - 0x1p52);
  } else if constexpr (std::is_same_v<T, LongDouble>) {
    return static_cast<double>(x - origin);
  } else if constexpr (std::is_same_v<T, Twofold<>>) {
    return (x.high - origin) + x.low;
  } else {
    return to_double(x) - origin;
  }
}

template <class T, bool Swapped>
PKAFAST_INLINE T read_element(const char* address) {
  if constexpr (!Swapped || sizeof(T) == 1) {
    return read_as<T>(address);
  } else if constexpr (sizeof(T) == 2) {
    const auto bits = __builtin_bswap16(read_as<std::uint16_t>(address));
    return read_as<T>(&bits);
  } else if constexpr (sizeof(T) == 4) {
    const auto bits = __builtin_bswap32(read_as<std::uint32_t>(address));
    return read_as<T>(&bits);
  } else if constexpr (sizeof(T) == 8) {
    const auto bits = __builtin_bswap64(read_as<std::uint64_t>(address));
    return read_as<T>(&bits);
  } else {
    char bytes[sizeof(T)];
    for (unsigned i = 0; i < sizeof(T); ++i) bytes[i] = address[sizeof(T) - 1 - i];
    return read_as<T>(bytes);
  }
}

// Calls action with a value of the C++ type that `type` names. Bits are not numbers.
template <class Action>
PKAFAST_INLINE auto with_type(Type type, Action action) {
  switch (type) {
    case Type::float32:
      return action(float{});
    case Type::float16:
      return action(Half{});
    case Type::long_double:
      return action(LongDouble{});
    case Type::twofold:
      return action(Twofold<>{});
    case Type::int64:
      return action(std::int64_t{});
    case Type::int32:
      return action(std::int32_t{});
    case Type::int16:
      return action(std::int16_t{});
    case Type::int8:
      return action(std::int8_t{});
    case Type::uint64:
      return action(std::uint64_t{});
    case Type::uint32:
      return action(std::uint32_t{});
    case Type::uint16:
      return action(std::uint16_t{});
    case Type::uint8:
      return action(std::uint8_t{});
    case Type::boolean:
      return action(Boolean{});
    default:
      return action(double{});
  }
}

}  // namespace
}  // namespace pkafast
