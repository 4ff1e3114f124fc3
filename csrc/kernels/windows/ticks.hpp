// The times of a line's rows, read where they lie.
#pragma once

#include "walk/elements.hpp"

namespace pkafast {

static inline Twofold<> two_doubles(std::int64_t whole) {
  const std::int64_t low_bits = whole % 2048;
  return exact_sum(static_cast<double>(whole - low_bits), static_cast<double>(low_bits));
}

// Integers, which are read as Index, or floats, which are read as double. There are none if the
// data is null.
struct Ticks {
  Operand values;
  Index stride;
};

static inline bool are_real(const Ticks& ticks) { return ticks.values.type <= Type::float16; }

template <class Time>
static Time converted_tick(const Ticks& ticks, Index row) {
  const char* address = ticks.values.data + row * ticks.stride;
  return with_type(ticks.values.type, [&](auto type) {
    using T = decltype(type);
    const T x = ticks.values.byte_swapped ? read_element<T, true>(address)
                                          : read_element<T, false>(address);
    if constexpr (std::is_integral_v<T>) return static_cast<Time>(x);
    if constexpr (!std::is_integral_v<T>) return static_cast<Time>(to_double(x));
  });
}

// Calls action with a function from a row to its time.
template <class Time, class Action>
static PKAFAST_INLINE auto with_ticks(const Ticks& ticks, Action action) {
  const Type widest = std::is_integral_v<Time> ? Type::int64 : Type::float64;
  if (ticks.values.type == widest && !ticks.values.byte_swapped && ticks.stride == 8)
    return action([data = ticks.values.data](Index row) { return read_as<Time>(data + 8 * row); });
  return action([&ticks](Index row) { return converted_tick<Time>(ticks, row); });
}

template <class Time>
static PKAFAST_INLINE Time tick_at(const Ticks& ticks, Index row) {
  return with_ticks<Time>(ticks, [row](auto at) { return at(row); });
}

// A time in 64 bits, which are those of a double if the times are real.
using Moment = Index;

static inline Moment moment_of(double time) { return read_as<Moment>(&time); }
static inline double real_time(Moment moment) { return read_as<double>(&moment); }

static PKAFAST_INLINE Moment moment_at(const Ticks& ticks, Index row) {
  return are_real(ticks) ? moment_of(tick_at<double>(ticks, row)) : tick_at<Index>(ticks, row);
}

}  // namespace pkafast
