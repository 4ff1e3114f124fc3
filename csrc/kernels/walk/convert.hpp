// Copies a rectangle of any element type, byte order and stride into a buffer of doubles.
#pragma once

#include <type_traits>

#include "walk/elements.hpp"
#include "walk/transpose.hpp"

namespace pkafast {
namespace {

template <class T>
PKAFAST_INLINE double rounded(T x) {
#if defined(__AVX512DQ__) || defined(__aarch64__)
  return to_double(x);
#else
  return centred(x, 0);
#endif
}

// Nonzero if a double may be unable to hold x.
template <class T>
PKAFAST_INLINE std::uint64_t excess_bits(T x) {
  if constexpr (kIsLongInteger<T>) {
    return (static_cast<std::uint64_t>(x) + (std::is_signed_v<T> ? std::uint64_t{1} << 53 : 0)) >>
           (std::is_signed_v<T> ? 54 : 53);
  } else {
    return kExceedsDouble<T>;
  }
}

// Sets each slot of the buffer to make(element, slot, column). Returns the elements' excess_bits.
template <class T, bool Swapped, class Make>
std::uint64_t transform(const char* data, const Rectangle area, double* buffer, Make make) {
  std::uint64_t excess = 0;
  const auto line = [&](const char* __restrict from, auto stride, Index count,
                        double* __restrict to, auto spacing, auto column_of)
                        __attribute__((always_inline)) {
                          for (Index i = 0; i < count; ++i) {
                            const T element = read_element<T, Swapped>(from + i * stride);
                            excess |= excess_bits(element);
                            to[i * spacing] = make(element, to[i * spacing], column_of(i));
                          }
                        };
  data += area.offset;
  if (area.columns < 8 && area.rows > area.columns) {
    for (Index column = 0; column < area.columns; ++column) {
      line(data + column * area.column_stride, area.row_stride, area.rows, buffer + column,
           area.pitch, [=](Index) { return column; });
    }
    return excess;
  }
  constexpr std::integral_constant<Index, 1> kAdjacent;
  constexpr std::integral_constant<Index, sizeof(T)> kDense;
  const auto itself = [](Index column) { return column; };
  for (Index row = 0; row < area.rows; ++row) {
    const char* from = data + row * area.row_stride;
    double* to = buffer + row * area.pitch;
    if (area.column_stride == kDense) {
      // The hardware starts slowly on each new row.
      if (row + 1 < area.rows) {
        for (Index byte = 0; byte < area.columns * kDense; byte += 64)
          prefetch(from, area.row_stride + byte);
      }
      line(from, kDense, area.columns, to, kAdjacent, itself);
    } else {
      line(from, area.column_stride, area.columns, to, kAdjacent, itself);
    }
  }
  return excess;
}

template <class T, class Make>
PKAFAST_INLINE std::uint64_t transform(const Operand& input, const Rectangle& area, double* buffer,
                                       Make make) {
  return input.byte_swapped ? transform<T, sizeof(T) != 1>(input.data, area, buffer, make)
                            : transform<T, false>(input.data, area, buffer, make);
}

// Rows that follow on from each other, in the input and in the buffer, are one long row.
PKAFAST_INLINE Rectangle flattened(Rectangle area) {
  if (area.pitch == area.columns && area.row_stride == area.columns * area.column_stride) {
    area.columns *= area.rows;
    area.pitch = area.columns;
    area.rows = 1;
  }
  return area;
}

// Returns whether digits may have been lost, in which case convert_centred can keep them.
[[maybe_unused]] bool convert(const Operand& input, const Rectangle& area, double* buffer) {
  return with_type(input.type, [&](auto type) {
    using T = decltype(type);
    if constexpr (std::is_same_v<T, double> || std::is_same_v<T, float>) {
      if (!input.byte_swapped && try_transpose<T>(input.data, flattened(area), buffer))
        return false;
    }
    return transform<T>(input, flattened(area), buffer,
                        [](T x, double, Index) { return rounded(x); }) != 0;
  });
}

// Subtracts origins[column * origin_step] from each element first.
[[maybe_unused]] void convert_centred(const Operand& input, const Rectangle& area,
                                      const double* origins, Index origin_step, double* buffer) {
  with_type(input.type, [&](auto type) {
    using T = decltype(type);
    if constexpr (kExceedsDouble<T>) {
      if (origin_step == 0) {
        transform<T>(input, flattened(area), buffer,
                     [origin = *origins](T x, double, Index) { return centred(x, origin); });
      } else {
        transform<T>(input, area, buffer,
                     [=](T x, double, Index column) { return centred(x, origins[column]); });
      }
    }
  });
}

}  // namespace
}  // namespace pkafast
