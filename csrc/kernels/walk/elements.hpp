// One element of any type and byte order.
#pragma once

#include "states/cells.hpp"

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

PKAFAST_INLINE double to_double(Boolean x) { return x.byte != 0; }

// Moves the bits into a float's places and corrects the exponent's bias.
PKAFAST_INLINE double to_double(Half x) {
  const std::uint32_t sign = (x.bits & 0x8000u) << 16, rest = (x.bits & 0x7fffu) << 13;
  const std::uint32_t bits = sign | rest | (rest >= 0x0f800000u ? 0x7f800000u : 0);
  return read_as<float>(&bits) * 0x1p112f;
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
      return action(0.0L);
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
