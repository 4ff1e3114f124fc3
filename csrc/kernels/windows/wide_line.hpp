// One line, read and written a row at a time in Wide numbers.
#pragma once

#include "walk/elements.hpp"
#include "windows/wide.hpp"
#include "windows/windows.hpp"

namespace pkafast {
namespace {

template <class T>
Wide as_wide(T x) {
  if constexpr (std::is_same_v<T, LongDouble>) {
    Index exponent = 0;
    while (is_finite(x) && (x > 0x1p512 || x < -0x1p512)) {
      exponent += 512;
      x *= 0x1p-512;
    }
    while (x != 0 && x < 0x1p-512 && x > -0x1p-512) {
      exponent -= 512;
      x *= 0x1p512;
    }
    return Wide({to_double(x), centred(x, to_double(x))}, exponent);
  } else if constexpr (kExceedsDouble<T>) {
    return Wide({to_double(x), centred(x, to_double(x))});
  } else {
    return to_double(x);
  }
}

// Whether doubles would misread some values, which the vector kernels then cannot notice.
inline bool may_pass_doubles(const WindowRequest& request) {
  return request.inputs[kFirst].type == Type::long_double ||
         request.inputs[kSecond].type == Type::long_double;
}

inline Half nearest_half(double x) {
  const double size = __builtin_fabs(x);
  const int exponent = size < 0x1p-14 ? -14 : int(read_as<std::int64_t>(&size) >> 52) - 1023;
  int bits;
  if (!(size < 65520)) {
    bits = x == x ? 0x7c00 : 0x7e00;  // infinity or NaN
  } else {
    const double fraction = size * 0x1p24 / (1 << (exponent + 14));
    bits = ((exponent + 14) << 10) + int(fraction + kRounder - kRounder);
  }
  return {static_cast<std::uint16_t>(bits | (__builtin_signbit(x) ? 0x8000 : 0))};
}

inline void write_result(double x, Type type, char* address) {
  if (type == Type::float64) *reinterpret_cast<double*>(address) = x;
  if (type == Type::float32) *reinterpret_cast<float*>(address) = static_cast<float>(x);
  if (type == Type::float16) *reinterpret_cast<Half*>(address) = nearest_half(x);
  if (type == Type::long_double) *reinterpret_cast<LongDouble*>(address) = x;
}

// `Sums` says how many series there are, and which sizes are tame.
template <class Sums>
class WideLine {
 public:
  WideLine(const WindowRequest& request, const WindowLine& line) : request_(request), line_(line) {}

  // Returns false if the row is missing.
  bool read(Index row, Wide* values) const {
    for (int s = 0; s < Sums::kSeries; ++s) {
      const int track = s ? kSecond : kFirst;
      const Operand &input = request_.inputs[track], &hidden = request_.inputs[track + 1];
      if (hidden.data && hidden.data[at(track + 1, row)]) return false;
      values[s] = with_type(input.type, [&](auto type) {
        using T = decltype(type);
        const char* address = input.data + at(track, row);
        return as_wide(input.byte_swapped ? read_element<T, true>(address)
                                          : read_element<T, false>(address));
      });
      if (!(values[s] == values[s])) return false;
    }
    return true;
  }

  bool is_wild(Index row, bool or_infinite = false) const {
    Wide values[Sums::kSeries];
    if (!read(row, values)) return false;
    for (const Wide& x : values) {
      if (is_wild_for<Sums>(x) || (or_infinite && !is_finite(x))) return true;
    }
    return false;
  }

  bool has_wild(Index first, Index last, bool or_infinite = false) const {
    for (Index row = first; row < last; ++row) {
      if (is_wild(row, or_infinite)) return true;
    }
    return false;
  }

  void write(Index row, const Wide& result) const {
    write_result(result.rounded().high, request_.result_type, request_.result + at(kResult, row));
  }

 private:
  Index at(int track, Index row) const {
    if (request_.sorted.order) row = request_.sorted.order[line_.first + row];
    return line_.in[track] + row * request_.step.in[track];
  }

  const WindowRequest& request_;
  const WindowLine line_;
};

}  // namespace
}  // namespace pkafast
